// describeFailure shows the first line of a failure, and the rest on a click.
function describeFailure(text) {
  const [first, ...rest] = text.split("\n");
  return rest.length === 0 ? el("pre", first) : el("details", el("summary", first), el("pre", rest.join("\n")));
}
