// Keeps the page of a running lab up to date. See handler.go.

const REFRESH_MS = 2000;

// A page that has this many events more than the lab keeps starts afresh, so that its memory is bounded too.
const MOST_EVENTS = 400000;

async function refresh(view) {
  const { events } = view.model;
  // More events may have come in the microsecond of the last, so those are fetched again.
  const since = events.length > MOST_EVENTS ? 0 : (events.at(-1)?.t ?? 0);
  const withMessages = view.tab === "ladder" || view.messages.length === 0;
  const response = await fetch(`?since=${since}${withMessages ? "&messages" : ""}`);
  const data = await response.json();
  if (data.facts.start !== view.model.facts.start) {
    location.reload(); // another lab has taken the address
    return;
  }
  // What the lab has dropped since the page was loaded is still here.
  if (since > 0) data.facts.dropped = view.model.facts.dropped;
  if (withMessages) view.showMessages(data.messages);
  view.set({ model: new Model(data.facts, events.slice(0, countUpTo(events, since - 1e-7)).concat(expandEvents(data))) });
}

async function follow(view) {
  while (view.model.facts.verdict === "running") {
    await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
    if (document.hidden) continue;
    const unreachable = await refresh(view).then(() => false, () => true);
    if (unreachable !== view.unreachable) view.set({ unreachable });
  }
}
