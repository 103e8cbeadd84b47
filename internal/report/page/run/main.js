function main() {
  const run = readData();
  byId("verdict").className = `verdict ${run.verdict}`;
  byId("verdict").textContent = run.verdict;
  byId("name").textContent = run.name;
  byId("failure").textContent = run.failure;
}
