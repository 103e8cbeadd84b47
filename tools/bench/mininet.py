"""Brings the links named by the arguments, such as n0-n1, up and down in Mininet."""
import sys

from mininet.link import TCLink
from mininet.net import Mininet

pairs = [argument.split("-") for argument in sys.argv[1:]]
net = Mininet(controller=None, link=TCLink)
for name in sorted({name for pair in pairs for name in pair}):
    net.addHost(name)
for a, b in pairs:
    net.addLink(a, b, delay="1ms")
net.start()
if "netem" not in net["n0"].cmd("tc qdisc"):
    sys.exit("Mininet did not set up netem")
net.stop()
