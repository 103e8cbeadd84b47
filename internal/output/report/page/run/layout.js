// Places the nodes so that distances on the screen are close to distances in
// hops (stress majorization). The same topology always gives the same picture.

function hopsFrom(source, neighbours) {
  const hops = new Float64Array(neighbours.length).fill(-1);
  hops[source] = 0;
  const queue = [source];
  for (const at of queue) {
    for (const next of neighbours[at]) {
      if (hops[next] >= 0) continue;
      hops[next] = hops[at] + 1;
      queue.push(next);
    }
  }
  const beyond = hops[queue.at(-1)] + 1; // for the parts that are not connected
  return hops.map((n) => (n < 0 ? beyond : n));
}

const argmax = (values) => values.reduce((best, value, i) => (value > values[best] ? i : best), 0);

function farthestPair(hops) {
  const right = argmax(hops[0]);
  return [argmax(hops[right]), right];
}

// firstGuess spreads the nodes between two pairs of distant ones.
function firstGuess(hops) {
  const [left, right] = farthestPair(hops);
  const fromBoth = hops[left].map((n, i) => Math.min(n, hops[right][i]));
  const top = argmax(fromBoth);
  const bottom = argmax(fromBoth.map((n, i) => Math.min(n, hops[top][i])));
  // The sines part nodes that would otherwise coincide.
  return hops.map((to, i) => [(to[left] - to[right]) / 2 + Math.sin(i) / 10, (to[top] - to[bottom]) / 2 + Math.sin(2.4 * i) / 10]);
}

function relax(points, hops) {
  points.forEach((point, i) => {
    let [x, y, total] = [0, 0, 0];
    for (let j = 0; j < points.length; j++) {
      if (j === i) continue;
      const dx = point[0] - points[j][0];
      const dy = point[1] - points[j][1];
      const stretch = hops[i][j] / (Math.sqrt(dx * dx + dy * dy) || 1);
      const weight = hops[i][j] ** -2;
      x += weight * (points[j][0] + stretch * dx);
      y += weight * (points[j][1] + stretch * dy);
      total += weight;
    }
    if (total > 0) points[i] = [x / total, y / total];
  });
}

// level turns the picture so that its long side lies flat.
function level(points, hops) {
  const [left, right] = farthestPair(hops).map((i) => points[i]);
  const angle = Math.atan2(right[1] - left[1], right[0] - left[0]);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return points.map(([x, y]) => [x * cos + y * sin, y * cos - x * sin]);
}

// layout returns a Map from each node's name to a point in the unit square.
function layout({ nodes, ports }) {
  if (nodes.length === 0) return new Map();
  const index = new Map(nodes.map(({ name }, i) => [name, i]));
  const neighbours = nodes.map(() => []);
  for (const { from, to } of ports) neighbours[index.get(from)].push(index.get(to));
  const hops = nodes.map((_, i) => hopsFrom(i, neighbours));
  const points = firstGuess(hops);
  const rounds = Math.min(200, Math.floor(1e7 / nodes.length ** 2));
  for (let round = 0; round < rounds; round++) relax(points, hops);

  const turned = level(points, hops);
  const [x, y] = [0, 1].map((dimension) => {
    const values = turned.map((point) => point[dimension]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    // A chain stays a straight line.
    return values.map((value) => (high - low < 0.5 ? 0.5 : (value - low) / (high - low)));
  });
  return new Map(nodes.map(({ name }, i) => [name, [x[i], y[i]]]));
}
