import type { Output } from '../core';

const Colour = { Green: 32, Blue: 34, Cyan: 36 } as const;
const RESET = 0;
const BOLD = 1;

/** Colours what the filter prints, then restores the log's own colour. Its strings hold one byte per character. */
export class MarkupPainter {
  private colour: number | undefined;
  private bold = false;

  constructor(
    private readonly out: Output,
    private readonly enabled: boolean,
  ) {}

  /** Follows one of the log's SGR codes. */
  follow(code: number): void {
    if (code === RESET) return this.reset();
    if (code === BOLD) this.bold = true;
    else this.colour = code;
    this.escape(code === BOLD ? `${BOLD}` : `0;${code}`);
  }

  /** The log's colour lasts to the end of its line. */
  reset(): void {
    if (this.colour !== undefined || this.bold) this.escape(`${RESET}`);
    this.colour = undefined;
    this.bold = false;
  }

  highlight(): this {
    return this.set(this.colour === Colour.Blue ? Colour.Cyan : Colour.Blue);
  }

  text(text: string): this {
    this.out.print(text);
    return this;
  }

  value(text: string): this {
    return this.set(Colour.Green).text(text).highlight();
  }

  restore(): void {
    if (this.colour !== undefined) return void this.set(this.colour);
    this.escape(`${RESET}`);
    if (this.bold) this.escape(`${BOLD}`);
  }

  private set(colour: number): this {
    this.escape(`0;${this.bold ? `${BOLD};` : ''}${colour}`);
    return this;
  }

  private escape(codes: string): void {
    if (this.enabled) this.out.print(`\x1b[${codes}m`);
  }
}
