// Turns clicks and files into actions for the server, and shows the frames that come back.
//
// One action is under way at a time, so the server sees them in order. A frame has a stamp for each region
// of the page, and a region is asked for again only when its stamp is new.

const actions = (() => {
  const LEAVING = ["open", "example", "resume"];
  const BESIDE = /\.(rntxt|txt|tsv|csv|json|toml|npz)$/i; // dropped files that leave the piece open
  const REPEATED = ".switch, .arrow, .play, .download, [data-act=view]"; // buttons that keep the focus once used
  const HEAD_START = 120; // milliseconds for which the other regions wait for the score
  const queue = [];
  let stamps = {};
  let sending = false;
  let frame = null;
  let tab = remembered();
  let noticeTimer = 0;
  let asking = 0;
  let moved = ""; // the slider's move that was sent before Dash told of it
  let focused = null;
  let left = null; // the control that last gave the keyboard back
  let byKeyboard = false;

  const byId = (id) => document.getElementById(id);
  const inTurn = (name, value) => keyboard.after(() => act(name, value)); // a click never overtakes a key
  const setData = (id, data) => window.dash_clientside.set_props(id, { data });

  function remembered() {
    try {
      return sessionStorage.getItem("tonalgraph") || "";
    } catch {
      return ""; // storage is switched off, so a reload starts afresh
    }
  }

  function remember() {
    try {
      sessionStorage.setItem("tonalgraph", tab);
    } catch {
      // as above
    }
  }

  // Of the actions that wait with one `merge` name, such as the moves of one slider, only the last is sent.
  function act(name, value = "", merge = null) {
    if (name === "ask") return typing.open(value);
    if (name === "hear") return after(sheet.hear);
    if (name === "cancel") player.stop();
    const leaves = LEAVING.includes(name) || (name === "drop" && !BESIDE.test(value.name));
    if (leaves && frame?.unsaved && !confirm("Your work on this piece is not saved. Leave it?")) return showChoices();
    const last = queue[queue.length - 1];
    if (merge && last && last.merge === merge) queue.pop();
    queue.push({ name, value, merge });
    return send();
  }

  // Does something in the page itself, once the actions before it are answered. It is told if the last was refused.
  function after(then) {
    queue.push({ then });
    send();
  }

  function dropWaiting() {
    queue.splice(0, queue.length, ...queue.filter((waiting) => waiting.then));
  }

  // The server's answer, or null if there is none.
  function post(route, content) {
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(content) };
    return fetch(route, request)
      .then((response) => (response.ok ? response.json() : null))
      .catch(() => null);
  }

  async function send() {
    if (sending) return;
    sending = true;
    document.body.classList.add("busy");
    let refused = false;
    while (queue.length) {
      const { name, value, then } = queue.shift();
      if (then) {
        then(refused);
        continue;
      }
      await value?.read;
      const shown = { window: frame?.window, stamp: stamps.sheet, engraving: sheet.engraving() };
      const next = await post("_act", { name, value, tab, width: byId("strip").clientWidth, ...shown });
      refused = !next || Boolean(next.error);
      if (next) show(next, name);
      else {
        dropWaiting();
        stamps = {}; // a region may have gone unanswered too
        tell("the server does not answer. Is tonalgraph dashboard still running?", true);
      }
    }
    sending = false;
    document.body.classList.remove("busy");
    showChoices();
    document.dispatchEvent(new Event("answered"));
  }

  function tell(text, isError) {
    const notice = byId("notice");
    clearTimeout(noticeTimer);
    notice.textContent = text || "";
    notice.className = !text ? "" : isError ? "error" : "news";
    if (text) noticeTimer = setTimeout(tell, 8000 + 60 * text.length);
  }

  function save({ name, type, content }) {
    const link = document.createElement("a");
    const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
    link.href = URL.createObjectURL(new Blob([bytes], { type }));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  // The file takes its turn at once, so that keys that are pressed while it is read are for the new piece.
  function upload(name, file) {
    const about = { name: file.name, size: file.size };
    if (file.size && file.size <= frame.largestUpload) {
      about.read = new Promise((done) => {
        const reader = new FileReader();
        reader.onloadend = () => done((about.content = reader.result?.split("base64,").pop() ?? null));
        reader.readAsDataURL(file);
      });
    }
    act(name, about);
  }

  function show(next, name) {
    const before = frame;
    frame = next;
    if (tab !== frame.tab) stamps = {}; // the server has started this tab afresh
    if (tab !== frame.tab && before) {
      queue.splice(0); // they were meant for another piece
      document.dispatchEvent(new Event("afresh"));
    }
    tab = frame.tab;
    remember();
    document.title = `${frame.title} · tonalgraph`;
    document.body.dataset.view = frame.view;
    if (before && (before.view !== frame.view || before.window[0] !== frame.window[0])) {
      player.stop();
      if (before.view !== frame.view || frame.view === "score") byId("stage").scrollTop = 0;
    }
    if (before && before.stamps["side-tabs"] !== frame.stamps["side-tabs"]) byId("panel").scrollTop = 0;
    const changed = Object.keys(frame.stamps).filter((slot) => stamps[slot] !== frame.stamps[slot]);
    stamps = frame.stamps;
    const ask = () => changed.forEach((slot) => slot !== "sheet" && setData(`${slot}-stamp`, { tab, stamp: stamps[slot] }));
    if (changed.includes("sheet")) {
      // The score goes first, since the server and the browser each do one thing at a time.
      const shown = sheet.expect(frame.drawn ?? post("_sheet", { tab, engraving: sheet.engraving() }));
      const painted = shown.then(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
      Promise.race([painted, new Promise((done) => setTimeout(done, HEAD_START))]).then(ask);
    } else ask();
    sheet.follow(frame);
    if (name !== "learning" || frame.error || frame.notice) tell(frame.error || frame.notice, Boolean(frame.error));
    clearTimeout(asking);
    if (frame.learning) asking = setTimeout(act, 200, "learning", "", "learning");
    if (frame.download) save(frame.download);
  }

  // A menu shows what the server has, even after a choice that was refused.
  function showChoices() {
    for (const menu of document.querySelectorAll("select[data-menu]")) {
      if (menu.value !== menu.dataset.chosen) menu.value = menu.dataset.chosen;
    }
  }

  // A region that is drawn again loses the keyboard's focus; the same control gets it back.
  function redrawn() {
    if (!sending) showChoices();
    if (focused && document.activeElement === document.body) {
      document.querySelector(focused)?.focus({ preventScroll: true });
    }
    // The offer of saved work, and the first file to export, are one Enter away.
    const offered = document.querySelector(":is(#offer .primary, [data-act=export]:enabled):not([data-seen])");
    for (const button of offered?.parentElement.children ?? []) button.setAttribute("data-seen", "");
    const isWanted = offered?.matches(".primary") ? !byKeyboard : byKeyboard; // never from under someone's keys
    if (document.activeElement === document.body && isWanted) offered?.focus();
  }

  // Gives the keyboard back to the page. Tab still goes on from the control that had it.
  function letGo() {
    left = byKeyboard ? (focused ?? left) : null;
    focused = null;
    document.activeElement.blur();
  }

  function selectorOf(control) {
    const names = ["data-act", "data-value", "data-menu", "id"].filter((name) => control.hasAttribute?.(name));
    return names.map((name) => `[${name}="${CSS.escape(control.getAttribute(name))}"]`).join("") || null;
  }

  document.addEventListener("focusin", ({ target }) => (focused = selectorOf(target)));
  document.addEventListener("pointerdown", () => {
    byKeyboard = false;
    focused = left = null;
  });
  document.addEventListener("keydown", () => (byKeyboard = true), true);
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Tab" && left && target === document.body) document.querySelector(left)?.focus();
  });

  document.addEventListener("click", ({ target, clientX, shiftKey, detail }) => {
    const control = target.closest("[data-act], [data-upload], .play, #strip, #notice");
    if (!control || !frame || (control.dataset.confirm && !confirm(control.dataset.confirm))) return;
    const select = shiftKey ? "extend-to" : "select";
    if (detail || frame.keys.Enter || !control.matches(REPEATED)) letGo(); // Enter and Space are for the review
    if (control.id === "notice") tell("");
    else if (control.matches(".play")) player.toggle();
    else if (control.id === "strip") {
      const box = control.getBoundingClientRect();
      inTurn(select, (frame.length * (clientX - box.left)) / box.width);
    } else if (control.dataset.upload) {
      const picker = Object.assign(document.createElement("input"), { type: "file" });
      picker.multiple = Boolean(control.dataset.many);
      picker.onchange = () => [...picker.files].forEach((file) => upload(control.dataset.upload, file));
      picker.click();
    } else inTurn(control.dataset.act === "select" ? select : control.dataset.act, control.dataset.value);
  });

  document.addEventListener("change", ({ target }) => {
    if (target.dataset.menu) act(target.dataset.menu, target.value);
    if (target.matches("select") && !byKeyboard) letGo(); // or the arrows would choose in the menu
  });

  document.addEventListener("submit", (event) => {
    event.preventDefault();
    if (event.target.id === "typing") return;
    const button = event.submitter || event.target.querySelector("[data-submit]");
    const field = event.target.querySelector("input");
    const text = field.value;
    letGo();
    act(button.dataset.submit, text);
    after((refused) => {
      const isUsedUp = !refused && button.dataset.submit !== "instead" && field.value === text;
      if (isUsedUp && field.id) window.dash_clientside.set_props(field.id, { value: "" });
    });
  });

  // Dash tells of a slider only after it has drawn it, which takes as long as the analysis.
  function watchSlider({ target, type }) {
    const slider = target.closest("[data-slider]");
    const thumb = slider?.querySelector("[role=slider]");
    moved = "";
    if (!thumb || target.closest("input")) return;
    const before = thumb.getAttribute("aria-valuenow");
    const sendMove = () => {
      const [name, value] = [slider.dataset.name, thumb.getAttribute("aria-valuenow")];
      if (value === before) return;
      moved = `${name} ${value}`;
      act(slider.dataset.slider, [name, Number(value)], name);
    };
    if (type === "pointerdown") return document.addEventListener("pointerup", sendMove, { capture: true, once: true });
    const watch = new MutationObserver(() => (watch.disconnect(), sendMove()));
    watch.observe(thumb, { attributeFilter: ["aria-valuenow"] });
    setTimeout(() => watch.disconnect(), 100);
  }

  for (const type of ["keydown", "pointerdown"]) document.addEventListener(type, watchSlider, true);

  window.addEventListener("beforeunload", (event) => frame?.unsaved && event.preventDefault());

  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.toggle("dropping", event.dataTransfer.types.includes("Files"));
  });
  document.addEventListener("dragleave", ({ relatedTarget }) => {
    if (!relatedTarget) document.body.classList.remove("dropping");
  });
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    document.body.classList.remove("dropping");
    const files = [...event.dataTransfer.files];
    if (frame?.view === "check" && files.length > 1) files.forEach((file) => upload("class-file", file));
    else if (frame && files.length) upload("drop", files[0]);
  });

  // The one property that woke a callback. Several at once are controls that have just been drawn.
  function trigger() {
    const { triggered, triggered_id: id } = window.dash_clientside.callback_context;
    return triggered.length === 1 && id && triggered[0].value != null ? [id, triggered[0].value] : [];
  }

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.tonalgraph = {
    start() {
      let resizing = 0;
      new MutationObserver(redrawn).observe(byId("page"), {
        childList: true,
        subtree: true,
        attributeFilter: ["data-chosen"],
      });
      window.addEventListener("resize", () => {
        clearTimeout(resizing);
        resizing = setTimeout(act, 250, "resize", "", "resize");
      });
      setTimeout(act, 0, "start");
    },
    number() {
      const [id, value] = trigger();
      if (id && moved !== `${id.name} ${value}`) setTimeout(act, 0, id.act, [id.name, value], id.name);
    },
    plot() {
      const time = trigger()[1]?.points[0].customdata;
      if (typeof time === "number") setTimeout(inTurn, 0, "select", time);
    },
  };

  return { act, after, letGo, frame: () => frame, isBusy: () => sending || !frame };
})();
