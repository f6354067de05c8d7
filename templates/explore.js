// Brings the controls around a script to life. Paper, and a browser that cannot unpack the views, keep the starting one.
function tandemExplore(script) {
  if (!window.DecompressionStream) return;
  const whole = script.parentNode, start = whole.querySelector(":scope > .view");
  const inputs = [...whole.querySelectorAll(":scope > .controls :is(input, select)")];
  const values = inputs.map(input => input.options ? [...input.options].map(option => option.text) : JSON.parse(input.dataset.values));
  const chosen = input => input.selectedIndex ?? input.valueAsNumber;
  const index = () => inputs.reduce((sum, input, i) => sum * values[i].length + chosen(input), 0);
  const first = index(), moved = document.createElement("div");
  moved.className = "view moved";
  start.after(moved);

  let views; // unpacked at the first move
  async function unpack() {
    const bytes = Uint8Array.from(atob(script.dataset.views), c => c.charCodeAt(0));
    return (await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text()).split("\0");
  }
  function label() {
    inputs.forEach((input, i) => {
      if (!input.options) input.setAttribute("aria-valuetext", input.nextSibling.textContent = values[i][chosen(input)]);
    });
  }
  async function show() {
    label();
    const all = await (views ??= unpack()), at = index();
    // It never shrinks, or the text below would jump about.
    start.style.minHeight = moved.style.minHeight = Math.max(start.offsetHeight, moved.offsetHeight) + "px";
    moved.replaceChildren(document.createRange().createContextualFragment(all[at]));
    start.style.display = at === first ? "" : "none";
    moved.style.display = at === first ? "none" : "";
  }
  inputs.forEach((input, i) => {
    input.hidden = false;
    input.addEventListener("input", show);
    if (input.options) return;
    input.nextSibling.hidden = false;
    // Room for the longest value, or the slider would shift under the hand.
    input.nextSibling.style.width = Math.max(...values[i].map(value => value.length)) + 1 + "ch";
  });
  addEventListener("resize", () => { start.style.minHeight = moved.style.minHeight = ""; });
  whole.classList.add("live");
  label();
}
