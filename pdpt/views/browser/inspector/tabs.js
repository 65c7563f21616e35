import { html } from "../dom.js";

/** A row of tabs. Each choice has a `title`, and perhaps a `count`. The first starts as chosen. */
export function tabRow(choices, onChoose) {
  const choose = (chosen) => {
    buttons.forEach((button, at) => button.setAttribute("aria-selected", choices[at] === chosen));
    onChoose(chosen);
  };
  const buttons = choices.map((choice, at) =>
    html(
      "button",
      {
        role: "tab",
        "aria-selected": at === 0,
        class: choice.alarm && "pdpt-alarm",
        onclick: () => choose(choice),
      },
      choice.title,
      choice.count !== undefined && [" ", html("small", {}, choice.count.toLocaleString("en"))],
    ),
  );
  return html("div", { class: "pdpt-tabs", role: "tablist" }, buttons);
}
