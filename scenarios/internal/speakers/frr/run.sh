# Usage: run.sh FOLDER ZEBRA-CONFIG PATHD-CONFIG STATICD-CONFIG
#
# Runs in mount and PID namespaces of its own, and ends when zebra or pathd does.
set -eu

# The daemons' sockets and crash logs have fixed paths. Covering those keeps the
# nodes apart from each other and from the host's FRR, and leaves no file behind.
mount -n -t tmpfs tmpfs /run
mount -n -t tmpfs tmpfs /var/tmp
umask 022
mkdir -m 777 /run/frr
cd /run/frr
printf %s "$2" | tee zebra.conf
printf %s "$3" | tee pathd.conf
printf %s "$4" | tee staticd.conf

# On SIGTERM zebra would remove label routes that are the lab's, even with --retain.
# In a session of its own it gets none, and is killed with the namespace.
{
	setsid "$1/zebra" --config_file "$PWD/zebra.conf" --vty_port 0 --log stdout || echo "zebra ended with status $?"
	kill -KILL $$
} &
until [ -S zserv.api ]; do sleep 0.05; done
# Zebra would also remove those routes if staticd ended before it.
setsid "$1/staticd" --config_file "$PWD/staticd.conf" --vty_port 0 --log stdout &
exec "$1/pathd" -M pathd_pcep --config_file "$PWD/pathd.conf" --vty_port 0 --log stdout
