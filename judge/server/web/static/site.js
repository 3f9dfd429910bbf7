// Keeps a page up to date. Every page also works without this script.
"use strict";

const body = document.body;
const board = document.getElementById("board");
const PAUSE_MS = { page: 400, board: 1500 };  // between two loads, however busy the contest is

const sleep = ms => new Promise(resolve => setTimeout(resolve, ms));

function prepare() {
  for (const part of document.querySelectorAll("[data-live]")) {
    part.asServed ??= part.outerHTML;
  }
  for (const clock of document.querySelectorAll("[data-countdown]")) {
    clock.deadline ??= Date.now() + Number(clock.dataset.countdown);
  }
  for (const time of document.querySelectorAll("time:not([datetime])")) {
    time.dateTime = time.textContent;
    time.textContent = new Date(time.dateTime).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  }
  board?.querySelector(`[data-team="${CSS.escape(board.dataset.own)}"]`)?.classList.add("own");
}

function showCountdown() {
  for (const clock of document.querySelectorAll("[data-countdown]")) {
    const seconds = Math.max(0, Math.ceil((clock.deadline - Date.now()) / 1000));
    const two = number => String(Math.floor(number)).padStart(2, "0");
    const hours = Math.floor(seconds / 3600);
    clock.textContent = hours >= 48
      ? `${Math.floor(hours / 24)} d ${hours % 24} h`
      : `${hours}:${two(seconds / 60 % 60)}:${two(seconds % 60)}`;
  }
}

function isBeingEdited(part) {
  return [...part.querySelectorAll("textarea, input:not([type=hidden])")].some(
    field => field.value !== field.defaultValue || field === document.activeElement);
}

// Each of these loads its part, and gives the version that the page then shows.
const loaders = {
  async page() {
    const response = await fetch(location.href);
    if (response.redirected) location.reload();  // the session has ended
    const text = (await response.text()).replace(/<style>.*?<\/style>/s, "");  // this page's policy forbids it
    const fresh = new DOMParser().parseFromString(text, "text/html");
    let isComplete = true;
    for (const part of document.querySelectorAll("[data-live]")) {
      const next = fresh.getElementById(part.id);
      if (!next || next.outerHTML === part.asServed) continue;  // or a click on it could be lost
      if ("reload" in part.dataset) {
        if (part.dataset.reload !== next.dataset.reload) location.reload();
      } else if (isBeingEdited(part)) {
        isComplete = false;
      } else {
        part.replaceWith(next);
      }
    }
    if (!isComplete) await sleep(3000);
    return isComplete ? fresh.body.dataset.version : null;
  },
  async board() {
    const response = await fetch(board.dataset.source);
    if (!response.ok || response.redirected) throw new Error("the scoreboard did not load");
    board.innerHTML = await response.text();
    return response.headers.get("X-Version");
  },
};
const shown = { page: body.dataset.version, board: board?.dataset.version ?? null };
const loading = new Set();
let latest = { ...shown };

async function catchUp(name) {
  if (loading.has(name)) return;
  loading.add(name);
  while (!document.hidden && shown[name] !== latest[name]) {
    const wanted = latest[name];
    try {
      shown[name] = await loaders[name]();
      if (shown[name] && latest[name] === wanted) latest[name] = shown[name];
      prepare();
      showCountdown();
    } catch {
      await sleep(2000);
    }
    await sleep(PAUSE_MS[name]);
  }
  loading.delete(name);
}

// A browser opens only six connections to a server, so a hidden tab gives its stream up.
let updates = null;
function listen() {
  updates?.close();
  if (document.hidden || !body.dataset.updates) return;
  const offline = document.getElementById("offline");
  const source = updates = new EventSource(body.dataset.updates);
  let warning = null;
  source.onmessage = message => {
    clearTimeout(warning);
    warning = null;
    offline.hidden = true;
    latest = JSON.parse(message.data);
    Object.keys(loaders).forEach(catchUp);
  };
  source.onerror = () => {
    warning ??= setTimeout(() => { if (updates === source) offline.hidden = false; }, 5000);
    if (source.readyState === EventSource.CLOSED) setTimeout(listen, 10000);
  };
}

async function showOnProjector() {
  await document.documentElement.requestFullscreen();
  let step = 1;
  while (document.fullscreenElement) {
    await sleep(step > 0 && board.scrollTop === 0 ? 15000 : 7000);
    step = board.scrollTop + board.clientHeight >= board.scrollHeight - 2 ? -1 : 1;
    if (document.fullscreenElement) {
      board.scrollTo({ top: step > 0 ? board.scrollTop + 0.8 * board.clientHeight : 0, behavior: "smooth" });
    }
  }
}

const projector = document.getElementById("projector");
if (projector && document.fullscreenEnabled) {
  projector.hidden = false;
  projector.onclick = showOnProjector;
  document.onfullscreenchange = () => body.classList.toggle("projector", Boolean(document.fullscreenElement));
}

document.addEventListener("submit", event => {
  const question = event.target.dataset.confirm;
  // The second half of a double click would be another submission, with its own penalty.
  const isRepeated = Date.now() - event.target.sentAt < 2000;
  if (isRepeated || (question && !confirm(question))) event.preventDefault();
  else event.target.sentAt = Date.now();
});

const chooser = document.querySelector("[data-limit-kb]");
chooser?.addEventListener("change", () => {
  const size = [...chooser.files].reduce((total, file) => total + file.size, 0);
  const limit = Number(chooser.dataset.limitKb);
  chooser.setCustomValidity(size > limit * 1024 ? `A submission may hold at most ${limit} KB.` : "");
});

// Pasted code has no file name to tell its language, so the last choice is offered again.
const form = chooser?.form;
form?.addEventListener("submit", () => {
  if (form.source.value) localStorage.setItem("language", form.language.value);
});
form?.source.addEventListener("input", () => {
  form.language.value ||= localStorage.getItem("language") ?? "";
});

// If the login has ended or the server is down, pasted code is offered again until it has arrived.
if (location.pathname.startsWith("/submissions/")) sessionStorage.clear();
document.addEventListener("submit", event => event.target.matches(".who") && sessionStorage.clear());
if (form) {
  form.source.value ||= sessionStorage.getItem(form.dataset.draft) ?? "";
  form.addEventListener("submit", () => sessionStorage.setItem(form.dataset.draft, form.source.value));
}

document.addEventListener("visibilitychange", listen);
addEventListener("pagehide", () => updates?.close());
addEventListener("pageshow", listen);
setInterval(showCountdown, 500);
prepare();
showCountdown();
