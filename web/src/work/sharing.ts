/** Programs that leave this browser: one as a link, or all of them as a backup file. */

import { adoptIncludedFiles, checkVersion, MOST_CHARACTERS, parse, serialize, Unreadable } from "./format";
import type { Program } from "./program";
import { entries } from "./storage";

const MARK = "#program="; // browsers never send what follows the # to a server

export const BACKUP_NAME = "ace-programs.json";
const BACKUP_FORMAT = "ace-ide programs";
const BACKUP_VERSION = 2; // version 1 had no such field

export function base64Of(bytes: ArrayBuffer): string {
  return btoa(Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join(""));
}

export async function linkTo(program: Program): Promise<string> {
  const json = serialize({ ...program, openedAs: null, runs: { cumulated: null, kept: null } });
  const packed = new Blob([json]).stream().pipeThrough(new CompressionStream("deflate"));
  const base64 = base64Of(await new Response(packed).arrayBuffer());
  const digits = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return location.href.replace(/#.*/, "") + MARK + digits;
}

/** Null if the address holds no program. Throws `Unreadable`. */
export async function programIn(hash: string): Promise<Program | null> {
  if (!hash.startsWith(MARK)) return null;
  let json = "";
  try {
    const binary = atob(hash.slice(MARK.length).replaceAll("-", "+").replaceAll("_", "/"));
    const reader = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))])
      .stream()
      .pipeThrough(new DecompressionStream("deflate"))
      .pipeThrough(new TextDecoderStream())
      .getReader();
    while (json.length <= MOST_CHARACTERS) {
      const { done, value } = await reader.read();
      if (done) break;
      json += value;
    }
  } catch {
    throw new Unreadable("is damaged or cut short");
  }
  if (json.length > MOST_CHARACTERS) throw new Unreadable("is too large");
  return parse(json).program;
}

/** Each program is kept as the very text that is stored, so one that this page cannot read is saved too. */
export function backup(): string {
  const programs = entries().map(({ json }) => json);
  return `${JSON.stringify({ format: BACKUP_FORMAT, version: BACKUP_VERSION, programs }, null, 1)}\n`;
}

/** The latest first. Throws `Unreadable`. */
export function programsIn(text: string): { programs: Program[]; unreadable: number } {
  let record: { version?: unknown; programs?: unknown };
  try {
    const given = JSON.parse(text);
    record = given.format === BACKUP_FORMAT ? given : { programs: [text] }; // one program, saved as it was
  } catch {
    throw new Unreadable("is damaged, or is no file of saved programs");
  }
  checkVersion(record.version, BACKUP_VERSION);
  const stored = record.programs;
  if (!Array.isArray(stored)) throw new Unreadable("is damaged");
  const readable = stored.flatMap((json) => {
    try {
      return [parse(String(json))];
    } catch (error) {
      if (error instanceof Unreadable) return [];
      throw error;
    }
  });
  if (stored.length && !readable.length) throw new Unreadable("holds no program that this page can read");
  adoptIncludedFiles(readable);
  return { programs: readable.map(({ program }) => program), unreadable: stored.length - readable.length };
}
