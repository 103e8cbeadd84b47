// Numbers in words. The arguments are in the units of events.

const digits = (value) => String(Number(value.toPrecision(4)));

function scaled(value, units) {
  let step = 0;
  while (step < units.length - 1 && Math.abs(value) >= 1000 ** (step + 1)) step++;
  return `${digits(value / 1000 ** step)} ${units[step]}`;
}

const formatDelay = (us) => (us === 0 ? "0" : scaled(us, ["µs", "ms", "s"]));
const formatLoss = (percent) => `${digits(percent)}%`;
const formatBits = (bits) => (bits === 0 ? "0" : scaled(bits, ["bit/s", "kbit/s", "Mbit/s", "Gbit/s"]));
const formatRate = (bytes) => formatBits(bytes * 8);
const formatTime = (seconds) => `${seconds.toFixed(3)} s`;

function formatDuration(seconds) {
  if (seconds < 120) return `${Number(seconds.toFixed(1))} s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 120) return `${minutes} min ${Math.floor(seconds % 60)} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
