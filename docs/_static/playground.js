// The playground on the site: Python runs in a worker, and the page's address holds what is on screen.

import { attach } from "./playground/page.js";
import { Python } from "./python.js";

const root = document.querySelector(".playground");
const layout = root.dataset.layout;
const ownsAddress = layout === "playground";
const board = attach(root, ask);

let python = null;
let shownAddress = ""; // of what is on screen; null while a broken one stands in its place

async function ask(actions) {
  if (!python) root.dataset.state = "loading";
  python ??= new Python("playground");
  try {
    const { html, address } = JSON.parse(await python.call(JSON.stringify({ actions, layout })));
    root.dataset.state = "ready";
    if (board.show(html)) showAddress(address, actions.at(-1).do === "open");
  } catch (reason) {
    root.dataset.state = "failed";
    root.querySelector(".failed span").textContent = reason;
  }
}

// An address stays as it was written until the screen changes. Back returns to a broken one.
function showAddress(address, justOpened) {
  if (!ownsAddress) {
    root.querySelector("a.onward").hash = address;
  } else if (address && !justOpened && address !== shownAddress) {
    history[shownAddress === null ? "pushState" : "replaceState"](null, "", `#${address}`);
  }
  shownAddress = address;
}

function openAddress() {
  const address = location.hash.slice(1);
  const isPlace = document.getElementById(address); // on this page
  if (!isPlace || !python) board.send({ do: "open", value: isPlace ? "" : address });
  else if (shownAddress) history.replaceState(null, "", `#${shownAddress}`);
}

if (ownsAddress) {
  window.addEventListener("hashchange", openAddress);
  document.addEventListener("keydown", board.onKey);
  openAddress();
} else {
  root.addEventListener("pointerdown", () => python || board.send({ do: "settle" }));
}
