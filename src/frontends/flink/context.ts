import type { Draft, Origin } from '../../config/draft.js';
import type { Span } from '../../sql/error.js';
import { type Notices, Options } from '../options.js';
import type { ScriptText } from './script-text.js';
import type { Property } from './statements.js';

/** What the translation of one INSERT shares. */
export class Context {
  constructor(
    readonly draft: Draft,
    readonly notices: Notices,
    /** Our equal of the JVM's zone. */
    readonly processZone: string,
    private readonly script: ScriptText,
  ) {}

  origin(span: Span, label: string): Origin {
    return { place: this.script.place(span), label };
  }

  options(properties: readonly Property[], span: Span): Options {
    const options = properties.map(({ key, value, span }) => ({ label: key, value, place: this.script.place(span) }));
    return Options.of(options, this.script.place(span), this.notices);
  }
}
