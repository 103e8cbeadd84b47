// A list that has elements only for the rows in sight, however long it is.

class List {
  items = [];
  #content = el("div");
  #chosen = -1;

  // draw makes an item's element; choose is called on a click, or on an arrow key.
  constructor(element, rowHeight, { draw, choose, isChosen }) {
    Object.assign(this, { element, rowHeight, draw, choose, isChosen });
    element.tabIndex = 0;
    element.append(this.#content);
    element.addEventListener("scroll", () => this.paint());
    element.addEventListener("click", ({ target }) => {
      const row = target.closest(".row");
      if (row) choose(this.items[row.dataset.index]);
    });
    element.addEventListener("keydown", (event) => this.#move(event));
    new ResizeObserver(() => this.paint()).observe(element);
  }

  show(items) {
    this.items = items;
    this.#chosen = items.findIndex(this.isChosen);
    this.#content.style.height = `${items.length * this.rowHeight}px`;
    this.paint();
  }

  paint() {
    const first = Math.floor(this.element.scrollTop / this.rowHeight);
    const visible = this.items.slice(first, first + Math.ceil(this.element.clientHeight / this.rowHeight) + 1);
    this.#content.replaceChildren(...visible.map((item, i) => {
      const row = this.draw(item);
      row.classList.add("row");
      row.classList.toggle("chosen", first + i === this.#chosen);
      row.dataset.index = first + i;
      Object.assign(row.style, { top: `${(first + i) * this.rowHeight}px`, height: `${this.rowHeight}px` });
      return row;
    }));
  }

  // reveal scrolls no further than it takes to show a row.
  reveal(index = this.#chosen) {
    const top = index * this.rowHeight;
    const { scrollTop, clientHeight } = this.element;
    if (index >= 0) this.element.scrollTop = Math.min(Math.max(scrollTop, top + this.rowHeight - clientHeight), top);
    this.paint();
  }

  // scrollToTime puts the first item from t on near the top.
  scrollToTime(t) {
    this.element.scrollTop = (countUpTo(this.items, t - 1e-7) - 2) * this.rowHeight;
    this.paint();
  }

  #move(event) {
    const next = this.#chosen + { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!(next in this.items)) return;
    event.preventDefault();
    this.choose(this.items[next]);
    this.reveal(next);
  }
}

// matcher returns a test for texts that have every word of a filter, and none of those that begin with "-".
function matcher(filter) {
  const words = filter.toLowerCase().split(/\s+/).filter((word) => word !== "" && word !== "-");
  return (makeText) => {
    const text = words.length > 0 ? makeText().toLowerCase() : "";
    return words.every((word) => (word.startsWith("-") ? !text.includes(word.slice(1)) : text.includes(word)));
  };
}

// offer sets the choices of a select. The first, whose value is empty, stands for all.
function offer(select, all, choices) {
  if (select.length === choices.length + 1) return;
  const { value } = select;
  select.replaceChildren(new Option(all, ""), ...choices.map((choice) => new Option(shorten(choice, 30), choice)));
  select.value = value;
}

const shownOf = (shown, all, noun) => (shown.length < all.length ? `${shown.length.toLocaleString("en")} of ` : "") + count(all.length, noun);
