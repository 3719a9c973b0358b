/** The page's general parts: tabs, menus, the dialog, notices and tables. */

import { button, byId, h } from "./dom";

const NARROW = 760; // pixels, as in layout.css

function moveFocus(among: HTMLElement[], by: number): HTMLElement | undefined {
  const at = among.indexOf(document.activeElement as HTMLElement);
  const next = among.at(at < 0 && by < 0 ? -1 : (at + by) % among.length);
  next?.focus();
  return next;
}

/** Gives every panel of a card its tab. */
export function setUpTabs(card: HTMLElement): void {
  const panels = [...card.querySelectorAll<HTMLElement>("[role=tabpanel]")];
  const tabs = panels.map((panel) => {
    const tab = button(panel.dataset.title ?? "", () => showTab(panel.id));
    Object.assign(tab, { id: `${panel.id}-tab`, role: "tab" });
    tab.setAttribute("aria-controls", panel.id);
    panel.setAttribute("aria-labelledby", tab.id);
    tab.onkeydown = ({ key }) => {
      const shown = tabs.filter(({ hidden }) => !hidden);
      if (key === "ArrowLeft" || key === "ArrowRight")
        moveFocus(shown, key === "ArrowLeft" ? -1 : 1)?.click();
    };
    return tab;
  });
  card.querySelector("[role=tablist]")?.append(...tabs);
  tabs[0]?.click();
}

export function showTab(id: string): void {
  byId(`${id}-tab`).hidden = false;
  for (const panel of byId(id).parentElement?.querySelectorAll<HTMLElement>("[role=tabpanel]") ?? []) {
    panel.hidden = panel.id !== id;
    Object.assign(byId(`${panel.id}-tab`), {
      ariaSelected: `${!panel.hidden}`,
      tabIndex: panel.hidden ? -1 : 0,
    });
  }
}

/** Up and down move among the buttons of `list`, while the focus is anywhere in `scope`. */
export function walkWithArrows(scope: HTMLElement, list: HTMLElement): void {
  scope.addEventListener("keydown", (event) => {
    const buttons = [...list.querySelectorAll("button")].filter((item) => item.offsetParent);
    if (buttons.length === 0 || (event.key !== "ArrowDown" && event.key !== "ArrowUp")) return;
    event.preventDefault();
    moveFocus(buttons, event.key === "ArrowDown" ? 1 : -1);
  });
}

/** Places each menu under its button. A choice closes it. */
export function setUpMenus(): void {
  for (const opener of document.querySelectorAll<HTMLButtonElement>("[popovertarget]")) {
    const menu = opener.popoverTargetElement as HTMLElement;
    menu.addEventListener("beforetoggle", () => {
      const { left, right, bottom } = opener.getBoundingClientRect();
      const isNearRight = left > innerWidth / 2 && !menu.matches(".columns");
      const fromLeft = menu.matches(".columns") || innerWidth < NARROW ? 8 : left;
      const fromRight = innerWidth < NARROW ? 8 : innerWidth - right;
      const side = isNearRight ? `right: ${fromRight}px` : `left: ${fromLeft}px`;
      menu.style.cssText = `top: ${bottom + 4}px; ${side}`;
    });
    menu.addEventListener(
      "click",
      ({ target }) => (target as Element).closest("button") && menu.hidePopover(),
      true,
    );
    walkWithArrows(opener, menu);
    walkWithArrows(menu, menu);
  }
}

export function showDialog(title: string, ...content: Node[]): void {
  byId("dialog-title").textContent = title;
  byId("dialog-body").replaceChildren(...content);
  const dialog = byId("dialog", "dialog");
  if (!dialog.open) dialog.showModal();
  (byId("dialog-body").querySelector<HTMLElement>("input, button") ?? byId("dialog-body")).focus();
}

export function closeDialog(): void {
  byId("dialog", "dialog").close();
}

const NOTICE_MILLISECONDS = 6000;

/** A message that stays until it is dismissed. Returns the function that takes it away. */
export function warn(message: string, action?: { label: string; run(): void }): () => void {
  const notices = byId("notices");
  const dismiss = () => notice.remove();
  const notice = h(
    "div",
    { className: "notice", onclick: ({ target }) => target instanceof HTMLButtonElement && dismiss() },
    h("p", {}, message),
    action && button(action.label, action.run),
    button("Dismiss", () => {}),
  );
  for (const other of [...notices.children]) if (other.textContent === notice.textContent) other.remove();
  if (notices.children.length > 2) notices.firstElementChild?.remove();
  notices.append(notice);
  return dismiss;
}

export function tell(message: string): void {
  setTimeout(warn(message), NOTICE_MILLISECONDS);
}

export function table(headings: string[], rows: HTMLTableRowElement[]): HTMLTableElement {
  const head = h("thead", {}, h("tr", {}, ...headings.map((heading) => h("th", { scope: "col" }, heading))));
  return h("table", {}, headings.length > 0 && head, h("tbody", {}, ...rows));
}

export function row(className: string, ...cells: (Node | string)[]): HTMLTableRowElement {
  return h(
    "tr",
    { className },
    ...cells.map((cell) => (cell instanceof HTMLTableCellElement ? cell : h("td", {}, cell))),
  );
}

export function empty(message: string): HTMLElement {
  return h("p", { className: "empty" }, message);
}
