/** Building the page. Strings only ever become text nodes, so a program cannot write markup. */

import morphdom from "morphdom";

type Child = Node | string | false | null | undefined;
type Tags = HTMLElementTagNameMap;

export function h<K extends keyof Tags>(tag: K, properties: Partial<Tags[K]> = {}, ...children: Child[]) {
  const element: Tags[K] = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children.filter((child): child is Node | string => Boolean(child)));
  return element;
}

export function byId<K extends keyof Tags = "div">(id: string, _tag?: K): Tags[K] {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no element "${id}"`);
  return element as Tags[K];
}

export function button(label: string, onclick: () => void, className = ""): HTMLButtonElement {
  return h("button", { type: "button", className, onclick }, label);
}

export function span(className: string, text: string): HTMLElement {
  return h("span", { className }, text);
}

/** Leaves equal text alone, which keeps a selection in it, and spares a screen reader the repeat. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Like `replaceChildren`, but elements that are there already stay, so that the focus and a click that has
 * begun are not lost. Only attributes and text carry over to them, and no event handlers.
 */
export function update(parent: HTMLElement, ...children: Node[]): void {
  morphdom(parent, h("div", {}, ...children), { childrenOnly: true });
}

/** A function that tells whether its argument differs from the one before. */
export function changeDetector(): (value: unknown) => boolean {
  let latest: string | undefined;
  return (value) => {
    const earlier = latest;
    latest = JSON.stringify(value);
    return latest !== earlier;
  };
}

export function grouped(count: number): string {
  return count.toLocaleString("en-US");
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}
