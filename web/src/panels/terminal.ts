/**
 * The console's screen. xterm.js works out what a terminal would show, and that is drawn here as ordinary
 * text, which the browser can scroll, select, search and read aloud at any size of the page.
 */

import type { IBufferCell, IBufferLine } from "@xterm/headless";
// The package's own entry for modules names a file that it does not hold.
import { Terminal as Emulator } from "@xterm/headless/lib-headless/xterm-headless.mjs";
import { h } from "../dom";
import type { ConsoleUpdate } from "../protocol";

const SIZE = { cols: 132, rows: 40, scrollback: 960 };
const MOST_STYLED_PIECES = 2500; // earlier lines lose their colours, or drawing would take too long
const MOST_BACKLOG = 1 << 20; // characters that the emulator has yet to read
const PORTION = 4096; // characters; the emulator lets the page respond only between two writes
const IDLE_SHARE = 3; // during a run, wait this many times as long as the last drawing took

const RESET = "\x18\x1bc";
const [CLEAR_SCREEN, CLEAR_SCROLLBACK] = ["\x1b[2J", "\x1b[3J"];
// Typed text is marked by an overline, which programs hardly use, so that their colours stay as they are.
const [TYPED_START, TYPED_END] = ["\x18\x1b[53m", "\x1b[55m"];
const MOVES_UP = ["A", "F", "H", "f", "d"];
const REPEATS = ["b", "I", "L", "M", "S", "T", "Z"]; // the emulator does these as often as it is told
const MOST_REPEATS = 1000;

const NAMED_COLOURS = "000 c00 0b0 cc0 22e c0c 0cc ddd 777 f44 4f4 ff4 66f f4f 4ff fff";

const ARROWS: Record<string, string> = { ArrowUp: "A", ArrowDown: "B", ArrowRight: "C", ArrowLeft: "D" };
const KEYS: Record<string, string> = {
  Enter: "\n",
  Backspace: "\x7f",
  Escape: "\x1b",
  Delete: "\x1b[3~",
  Home: "\x1b[H",
  End: "\x1b[F",
};

type Piece = { text: string; look: string; isTyped: boolean };

export class Terminal {
  isFullScreen = false; // whether the program moves the cursor about, as a game does
  private emulator = new Emulator({ ...SIZE, convertEol: true, allowProposedApi: true, logLevel: "off" });
  private hasGap = false;
  private backlog = 0;
  private written = Promise.resolve();
  private restsUntil = 0;
  private timer = 0;

  /** `around` is given the function that changes `element`, so that it can keep the scroll position. */
  constructor(
    private element: HTMLElement,
    private around: (draw: () => void) => void,
  ) {
    const { parser } = this.emulator;
    for (const final of MOVES_UP) {
      parser.registerCsiHandler({ final }, () => {
        this.isFullScreen = true;
        return false;
      });
    }
    for (const final of REPEATS) parser.registerCsiHandler({ final }, ([n]) => Number(n) > MOST_REPEATS);
  }

  /** Whether earlier output has been left out, or has scrolled away. */
  get isCut(): boolean {
    return this.hasGap || this.emulator.buffer.active.baseY >= SIZE.scrollback;
  }

  /** What a terminal sends for a key that is no character. */
  codeOf(key: string): string | undefined {
    const start = this.emulator.modes.applicationCursorKeysMode ? "\x1bO" : "\x1b[";
    return ARROWS[key] ? start + ARROWS[key] : KEYS[key];
  }

  /** While `isHurried`, the drawing may lag. Otherwise the element is marked busy until it is up to date. */
  show({ redraws, pieces, hasGap }: ConsoleUpdate, isHurried: boolean): void {
    const text = pieces.map(([kind, text]) => (kind === "input" ? typed(text) : text)).join("");
    if (!text && !redraws && (isHurried || (!this.timer && !this.backlog))) return;
    if (!isHurried) this.element.ariaBusy = "true";
    if (redraws) {
      this.emulator.write(RESET, () => {
        this.isFullScreen = false;
      });
    }
    const size = text.length + 1;
    this.backlog += size;
    // A terminal hides what has scrolled off above a cleared screen, but here both would be in view.
    const all = text.replaceAll(CLEAR_SCREEN, CLEAR_SCREEN + CLEAR_SCROLLBACK);
    let start = 0;
    for (; start + PORTION < all.length; start += PORTION)
      this.emulator.write(all.slice(start, start + PORTION));
    this.written = new Promise((resolve) => {
      this.emulator.write(all.slice(start), () => {
        this.backlog -= size;
        this.hasGap = hasGap;
        this.drawSoon(isHurried);
        resolve();
      });
    });
  }

  /** A run waits for this, so that it cannot print faster than the emulator reads. */
  async hasRoom(): Promise<void> {
    if (this.backlog > MOST_BACKLOG) await this.written;
  }

  private drawSoon(isHurried: boolean): void {
    const rest = this.restsUntil - performance.now();
    if (isHurried && rest > 0) {
      this.timer ||= setTimeout(() => this.draw(), rest);
    } else if (isHurried || !this.backlog) this.draw();
  }

  private draw(): void {
    clearTimeout(this.timer);
    this.timer = 0;
    const began = performance.now();
    this.around(() => this.element.replaceChildren(...this.pieces().map(nodeOf)));
    if (!this.backlog) this.element.ariaBusy = null;
    this.restsUntil = performance.now() + (performance.now() - began) * IDLE_SHARE;
  }

  /** Down to the cursor or the last text. Rows that a long line has wrapped into are joined again. */
  private pieces(): Piece[] {
    const buffer = this.emulator.buffer.active;
    const cell = buffer.getNullCell();
    let last = buffer.length - 1;
    while (last > buffer.baseY + buffer.cursorY && !buffer.getLine(last)?.translateToString(true)) last--;
    const backwards: Piece[] = [];
    const prepend = (piece: Piece) => {
      const next = backwards.at(-1);
      if (next?.look === piece.look && next.isTyped === piece.isTyped) next.text = piece.text + next.text;
      else backwards.push(piece);
    };
    for (let y = last; y >= 0; y--) {
      const row = buffer.getLine(y);
      if (!row) continue;
      if (backwards.length > MOST_STYLED_PIECES) prepend(plain(row.translateToString(true)));
      else piecesOf(row, cell).reverse().forEach(prepend);
      if (y > 0 && !row.isWrapped) prepend(plain("\n"));
    }
    return backwards.reverse();
  }
}

function typed(text: string): string {
  return TYPED_START + text.replace(/\r\n?/g, "\n").replace(/[^\P{Cc}\n\t]/gu, "") + TYPED_END;
}

function plain(text: string): Piece {
  return { text, look: "", isTyped: false };
}

function piecesOf(row: IBufferLine, cell: IBufferCell): Piece[] {
  const pieces: Piece[] = [];
  const { length } = row.translateToString(true);
  for (let x = 0, taken = 0; taken < length && row.getCell(x, cell); x += cell.getWidth() || 1) {
    const [text, look, isTyped] = [cell.getChars() || " ", lookOf(cell), Boolean(cell.isOverline())];
    const last = pieces.at(-1);
    if (last?.look === look && last.isTyped === isTyped) last.text += text;
    else pieces.push({ text, look, isTyped });
    taken += text.length;
  }
  return pieces;
}

function nodeOf({ text, look, isTyped }: Piece): Node | string {
  if (!look && !isTyped) return text;
  const element = h("span", { className: isTyped ? "input" : "" }, text);
  element.style.cssText = look;
  return element;
}

/** A cell's attributes, as CSS. */
function lookOf(cell: IBufferCell): string {
  if (cell.isAttributeDefault()) return "";
  let ink = cell.isFgDefault() ? "" : colour(cell.getFgColor(), cell.isFgRGB(), cell.isBgDefault());
  let paper = cell.isBgDefault() ? "" : colour(cell.getBgColor(), cell.isBgRGB(), false);
  if (cell.isInverse()) [ink, paper] = [paper || "var(--card)", ink || "var(--text)"];
  const lines = [cell.isUnderline() && "underline", cell.isStrikethrough() && "line-through"].filter(Boolean);
  const rules = [
    ink && `color: ${ink}`,
    paper && `background: ${paper}`,
    cell.isInvisible() && "color: transparent",
    cell.isBold() && "font-weight: bold",
    cell.isItalic() && "font-style: italic",
    cell.isDim() && "opacity: 0.6",
    lines.length && `text-decoration: ${lines.join(" ")}`,
  ];
  return rules.filter(Boolean).join("; ");
}

/** The 256 colours are 16 with names, a cube of 6 × 6 × 6, and 24 greys. */
function colour(number: number, isRgb: boolean, isOnPage: boolean): string {
  if (isRgb) return `#${number.toString(16).padStart(6, "0")}`;
  // On the page's own background, a named colour takes a shade that can be read in the present theme.
  if (number < 16 && isOnPage) return `var(--terminal-${number}, var(--text))`;
  if (number < 16) return `#${NAMED_COLOURS.split(" ")[number]}`;
  if (number >= 232) return `rgb(${`${8 + 10 * (number - 232)} `.repeat(3)})`;
  const levels = [36, 6, 1].map((weight) => Math.floor((number - 16) / weight) % 6);
  return `rgb(${levels.map((level) => level && 55 + 40 * level).join(" ")})`;
}
