{
  const box = document.getElementById("search-box"), results = document.getElementById("search-results");
  const index = new URL(box.dataset.index, location.href);
  const fold = text => text.normalize("NFKD").replace(/\p{M}/gu, "").replace(/[‘’]/g, "'").toLowerCase();
  const add = (parent, name, text) => Object.assign(parent.appendChild(document.createElement(name)), {textContent: text});
  let passages, loader;
  // An excerpt starts a few words before the first that matches.
  const excerpt = (into, text, words) => {
    const all = text.split(" "), matches = piece => words.some(word => fold(piece).includes(word));
    const start = Math.max(0, all.findIndex(matches) - 6), end = start + 20;
    if (start > 0) into.append("… ");
    for (const piece of all.slice(start, end)) {
      matches(piece) ? add(into, "mark", piece) : into.append(piece);
      into.append(" ");
    }
    if (end < all.length) into.append("…");
  };
  const show = () => {
    const words = fold(box.value).split(/\s+/).filter(Boolean), most = 30;
    results.replaceChildren();
    if (!words.length || !passages) return;
    const score = p => words.filter(word => p.title.includes(word)).length * 2 + p.all.includes(words.join(" "));
    const found = passages.filter(p => words.every(word => p.all.includes(word))).sort((a, b) => score(b) - score(a));
    for (const p of found.slice(0, most)) {
      add(results, "a", p.heading || p.chapter).href = new URL(p.address, index);
      excerpt(add(results, "p", ""), p.text, words);
    }
    if (!found.length) add(results, "p", "Nothing was found.");
    if (found.length > most) add(results, "p", `And ${found.length - most} more.`);
  };
  // A script can be loaded from file://, where nothing can be fetched.
  const load = () => {
    loader ??= Object.assign(add(document.head, "script", ""), {
      src: index,
      onerror: () => add(results, "p", "The search index is missing."),
      onload: () => {
        passages = window.tandemSearch.map(p => ({...p, title: fold(p.heading || p.chapter), all: fold((p.heading || p.chapter) + " " + p.text)}));
        show();
      },
    });
  };
  box.hidden = false;
  box.addEventListener("focus", load);
  box.addEventListener("input", () => { load(); show(); });
  box.addEventListener("keydown", event => { if (event.key === "Enter") results.querySelector("a")?.click(); });
  const list = document.querySelector("nav.book"), current = list.querySelector(".wide-list [aria-current]");
  if (current?.offsetTop > list.clientHeight - 40) list.scrollTop = current.offsetTop - list.clientHeight / 2;
}
