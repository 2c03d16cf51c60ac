// A plain text area, with line numbers and the place of an error drawn behind it.
import { make, say } from "./words.js";

const [text, lines, message] = ["text", "lines", "error"].map((id) => document.getElementById(id));
const LINE_HEIGHT = 21;

function follow() {
  lines.style.transform = `translateY(${-text.scrollTop}px)`;
  lines.style.setProperty("--left", `${-text.scrollLeft}px`);
}

export function drawLines(error = null) {
  const rows = text.value.split("\n", 5000).map((line, index) => {
    const row = make("div");
    row.dataset.number = index + 1;
    if (error?.line === index + 1) {
      const letters = [...`${line} `];
      const marked = letters.slice(error.column, error.column + Math.max(error.width, 1)).join("");
      const after = letters.slice(error.column + Math.max(error.width, 1)).join("");
      row.className = "wrong";
      row.append(make("span", {}, letters.slice(0, error.column).join(""), make("mark", {}, marked), after, make("em", {}, error.message)));
    }
    return row;
  });
  lines.replaceChildren(...rows);
  message.hidden = !error;
  message.textContent = error ? (error.line ? `${say("Line")} ${error.line}: ` : "") + error.message : "";
  message.onclick = () => {
    if (!error.line) return;
    const start = text.value.split("\n", error.line - 1).reduce((sum, line) => sum + line.length + 1, error.column);
    text.focus();
    text.setSelectionRange(start, start + error.width);
    text.scrollTop = LINE_HEIGHT * (error.line - 5);
  };
  follow();
}

// Each value takes the place of the one on its line, and keeps that line's comment.
export function withValues(sliders, values) {
  const rows = text.value.split("\n");
  for (const { name, line } of sliders.filter((slider) => slider.name in values)) {
    if (line) rows[line - 1] = rows[line - 1].replace(/=[^#]*?(\s*(#.*)?)$/, (_, rest) => `= ${values[name]}${rest}`);
    else rows.push(`${name} = ${values[name]}`);
  }
  return rows.join("\n");
}

text.addEventListener("scroll", follow);
