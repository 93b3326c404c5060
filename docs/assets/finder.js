// The catalogue's search: it keeps the cards that have every word typed.
(() => {
  const finder = document.getElementById("finder");
  if (!finder) return;
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

  const filter = () => {
    const words = folded(finder.value).split(/\s+/).filter(Boolean);
    let found = 0;
    for (const family of document.querySelectorAll(".cards")) {
      const before = found;
      for (const card of family.children) {
        card.hidden = !words.every((word) => folded(card.dataset.words).includes(word));
        if (!card.hidden) found += 1;
      }
      family.hidden = family.previousElementSibling.hidden = found === before;
    }
    const count = found === 1 ? "1 index matches." : `${found} indices match.`;
    document.getElementById("found").textContent = words.length ? count : "";
  };

  finder.addEventListener("input", filter);
  addEventListener("pageshow", filter); // the browser may bring back what was typed
})();
