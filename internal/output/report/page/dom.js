// Building elements. Text only ever becomes a text node, never markup.

const byId = (id) => document.getElementById(id);

// el("span.badge.failed", "text", child) makes an element with classes and children.
function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  element.append(...children.filter((child) => child != null && child !== false));
  return element;
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function readData() {
  const holder = byId("data");
  holder.remove();
  return JSON.parse(holder.textContent);
}
