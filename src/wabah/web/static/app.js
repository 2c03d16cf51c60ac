// An answer is shown only if what it was asked about is still what the page holds.
import { drawLines, withValues } from "./editor.js";
import { plot, short } from "./plots.js";
import { make, say, setLanguage } from "./words.js";

const $ = (id) => document.getElementById(id);
const STABILITY = { true: "stable", false: "unstable", null: "undecided" };
const MOST_BYTES = 1_400_000;
const state = { text: null, values: {}, sliders: [], parameter: "", name: "model.epi", mark: () => {}, shown: {} };
const timers = {};

function later(name, milliseconds, action) {
  clearTimeout(timers[name]);
  timers[name] = setTimeout(action, milliseconds);
}

// A browser may refuse storage, and the page then works without it.
function stored(key, value) {
  try {
    return value === undefined ? localStorage.getItem(`wabah.${key}`) : localStorage.setItem(`wabah.${key}`, value);
  } catch {
    return null;
  }
}

async function ask(job, request) {
  try {
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request) };
    const answer = await (await fetch(`api/${job}`, options)).json();
    if (!answer.superseded) return answer;
    return { superseded: true, error: { message: say("Another page took the server over. Change something to try again.") } };
  } catch {
    return { error: { message: say("The server does not answer. Start it again with: wabah serve") } };
  }
}

const current = () => ({ text: $("text").value, values: { ...state.values }, lang: $("lang").value });
const same = (first, second) => JSON.stringify(first) === JSON.stringify(second);
const pending = (words = say("Working it out…")) => make("p", { className: "pending" }, words);
const valueOf = (name) => state.values[name] ?? state.sliders.find((slider) => slider.name === name)?.value ?? null;

// The server's HTML has every text of the user's escaped, and the page's policy allows no script in it.
const typeset = (tag, html) => make(tag, { innerHTML: html });

// The slow parts: what each depends on, and how its answer is shown.
const SLOW = {
  findings: { request: current, show: (answer) => [typeset("div", answer.html)] },
  picture: { request: () => ({ ...current(), values: {} }), show: (answer) => [typeset("div", answer.html)] },
  diagram: {
    request() {
      const request = { ...current(), parameter: state.parameter };
      // Its own parameter only moves a mark, unless the model has no other value for it or it leaves the range.
      const slider = state.sliders.find(({ name }) => name === state.parameter);
      if (slider && slider.value !== null && valueOf(slider.name) <= slider.high) delete request.values[slider.name];
      return request;
    },
    show(answer) {
      state.parameter = $("parameter").value = answer.parameter;
      const curves = answer.curves.map((curve) => ({ ...curve, style: STABILITY[curve.stable] }));
      const drawn = plot(curves, { width: 400, height: 200, range: answer.range, points: answer.points, name: say("Bifurcation diagram") });
      state.mark = drawn.mark;
      state.mark(valueOf(state.parameter));
      const notes = make("ul", {}, ...answer.notes.map((note) => make("li", {}, note)));
      return [typeset("div", answer.label), drawn.svg, pending(say("Solid lines are stable, and dashed lines unstable.")), notes];
    },
  },
};

function clearOutdated() {
  for (const [part, { request }] of Object.entries(SLOW)) {
    if (state.shown[part] !== undefined && !same(state.shown[part], request())) {
      delete state.shown[part];
    }
    if (state.shown[part] === undefined) $(part).replaceChildren(pending());
  }
}

// A request ends the one before it on the server, so one that is under way is not sent again.
const underWay = {};
async function fill(part) {
  const request = SLOW[part].request();
  if (same(state.shown[part], request) || request.text !== state.text) return;
  if (!same(underWay[part]?.request, request)) underWay[part] = { request, answer: ask(part, request) };
  const own = underWay[part];
  const answer = await own.answer;
  if (underWay[part] !== own) return;
  delete underWay[part];
  if (!same(request, SLOW[part].request()) || (answer.error && state.shown[part])) return;
  $(part).replaceChildren(...(answer.error ? [pending(answer.error.message)] : SLOW[part].show(answer)));
  if (!answer.superseded) state.shown[part] = SLOW[part].request();
}

// The two share a worker, so only the latest call goes on to the second.
let drawings = 0;
async function fillFigures() {
  const own = ++drawings;
  await fill("picture");
  if (own === drawings) fill("diagram");
}

function showQuick(answer) {
  const { equilibria = [], labels = {}, series = {}, times = [], notes = [answer.error?.message] } = answer;
  const hasValue = typeof answer.r0 === "number";
  $("r0").textContent = hasValue ? `R₀ = ${short(answer.r0, 6)}` : `R₀ ${say("has no value")}${answer.reason ? `: ${answer.reason}` : ""}`;
  const row = (head, tag, cells) => make("tr", {}, head, ...cells.map((cell) => make(tag, {}, cell)));
  $("equilibria").replaceChildren(
    row(make("td"), "th", equilibria.map(([kind]) => say(kind))),
    row(make("td"), "td", equilibria.map(([, stable]) => say(STABILITY[stable]))),
    ...Object.keys(equilibria[0]?.[2] ?? {}).map((name) =>
      row(typeset("td", labels[name]), "td", equilibria.map(([, , values]) => short(values[name] ?? NaN, 5))),
    ),
  );
  $("notes").replaceChildren(...notes.map((note) => make("li", {}, note)));
  $("series-title").textContent = say("Time series") + (answer.unit ? ` (${answer.unit})` : "");
  const size = { width: 200, height: 120, range: [times[0], times.at(-1)] };
  $("series").replaceChildren(
    ...Object.entries(series).map(([name, y]) => make("div", {}, typeset("div", labels[name]), plot([{ x: times, y }], { ...size, name }).svg)),
  );
}

// One request at a time, and then one more if anything has moved meanwhile.
let isBusy = false;
async function update() {
  clearOutdated();
  $("quick").classList.add("behind");
  $("moved").hidden = !Object.keys(state.values).length;
  if (isBusy) return;
  isBusy = true;
  let request;
  do {
    request = current();
    if (request.text !== state.text && !(await read(request))) continue;
    const answer = await ask("quick", current());
    if (request.text === $("text").value) showQuick(answer);
  } while (!same(request, current()));
  isBusy = false;
  if (state.text === null) return;
  $("quick").classList.remove("behind");
  later("slow", 250, () => {
    fill("findings");
    fillFigures();
  });
}

async function read(request) {
  const answer = await ask("read", request);
  if (request.text !== $("text").value) return false;
  drawLines(answer.error);
  $("results").hidden = $("report").disabled = Boolean(answer.error);
  $("waiting").hidden = !answer.error;
  state.text = answer.error ? null : request.text;
  state.sliders = answer.sliders ?? [];
  $("title").textContent = answer.title ?? "";
  if (!answer.error && !state.sliders.some(({ name }) => name === state.parameter)) state.parameter = "";
  $("parameter").replaceChildren(...state.sliders.map(({ name }) => new Option(name, name)));
  $("parameter").value = state.parameter;
  drawSliders();
  return !answer.error;
}

function drawSliders() {
  const rows = state.sliders.map(({ name, label, value, low, high, note }) => {
    const range = make("input", { type: "range", min: low, max: high, step: "any", ariaLabel: name });
    const box = make("input", { type: "number", step: "any", ariaLabel: `${name} =` });
    range.value = value ?? low;
    box.value = value === null ? "" : Number(value.toPrecision(8));
    const move = (to) => {
      if (!Number.isFinite(to) || state.text !== $("text").value) return;
      state.values[name] = to;
      if (name === state.parameter) state.mark(to);
      update();
    };
    range.oninput = () => move((box.valueAsNumber = Number(range.valueAsNumber.toPrecision(3))));
    box.oninput = () => {
      range.value = box.value;
      move(box.valueAsNumber);
    };
    return make("div", { title: note }, typeset("span", label), range, box);
  });
  $("sliders").replaceChildren(...rows);
}

function edited(wait = 250) {
  stored("text", $("text").value);
  state.values = {};
  state.text = null;
  $("message").textContent = "";
  $("quick").classList.add("behind");
  drawLines();
  clearOutdated();
  later("edit", wait, update);
}

// Text of the user's own is set aside, never lost.
function replaceText(text, name, examples) {
  const old = $("text").value;
  if (old.trim() && old !== text && !Object.values(examples).includes(old)) stored("before", old);
  $("back").hidden = !stored("before");
  $("text").value = text;
  $("text").scrollTop = 0;
  state.name = name;
  state.parameter = "";
  edited(0);
}

function download(name, content) {
  const link = make("a", { href: URL.createObjectURL(new Blob([content])), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

async function openFile(file, examples) {
  if (file.size > MOST_BYTES) return say("The file is too large.");
  const content = btoa(Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(""));
  const answer = await ask("open", { name: file.name, content });
  if (answer.error) return `${file.name}${answer.error.line ? `, ${say("Line")} ${answer.error.line}` : ""}: ${answer.error.message}`;
  replaceText(answer.text, file.name.replace(/(\.[^.]*)?$/, ".epi"), examples);
  return "";
}

async function downloadReport() {
  $("report").disabled = true;
  $("report").textContent = say("Writing the report…");
  const answer = await ask("report", { ...current(), format: $("format").value });
  $("report").disabled = state.text === null;
  $("report").textContent = say("Download the report");
  $("message").textContent = answer.error?.message ?? "";
  if (!answer.error) download(answer.name, Uint8Array.from(atob(answer.content), (letter) => letter.charCodeAt(0)));
}

const { examples, opening } = await (await fetch("api/start")).json();
for (const [name, text] of Object.entries(examples)) {
  $("examples").append(new Option(`${name}: ${text.match(/^title: (.*)/m)?.[1] ?? ""}`, name));
}
$("examples").onchange = ({ target }) => {
  replaceText(examples[target.value], `${target.value}.epi`, examples);
  target.value = "";
};
$("text").oninput = () => edited();
$("open").onclick = () => $("file").click();
$("file").onchange = async ({ target }) => {
  if (target.files.length) $("message").textContent = await openFile(target.files[0], examples);
  target.value = "";
};
$("save").onclick = () => download(state.name, withValues(state.sliders, state.values));
$("back").onclick = () => {
  const before = stored("before");
  stored("before", "");
  replaceText(before, "model.epi", examples);
};
$("keep").onclick = () => {
  $("text").value = withValues(state.sliders, state.values);
  edited(0);
};
$("reset").onclick = () => {
  state.values = {};
  drawSliders();
  state.mark(valueOf(state.parameter));
  update();
};
$("parameter").onchange = ({ target }) => {
  state.parameter = target.value;
  clearOutdated();
  fillFigures();
};
$("report").onclick = downloadReport;
$("lang").onchange = ({ target }) => {
  stored("lang", target.value);
  setLanguage(target.value);
  update();
};
$("lang").value = (stored("lang") ?? navigator.language).startsWith("id") ? "id" : "en";
setLanguage($("lang").value);
$("text").value = stored("text") ?? examples.seis;
$("back").hidden = !stored("before");
// The model named in the command is opened once, so that a reload keeps the edits to it.
if (opening && stored("opened") !== opening[1]) {
  stored("opened", opening[1]);
  replaceText(opening[1], opening[0].replace(/(\.[^.]*)?$/, ".epi"), examples);
} else edited(0);
