import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { z } from 'zod';
import { messageOf, SinkError } from '../../base/errors.js';
import { MAX_NESTING, MiB } from '../../base/limits.js';
import type { RegistrySettings } from '../../config/schema/input-format.js';
import { invalidSetting } from '../declared.js';
import { requestOptions } from './registry-access.js';
import { type AvroType, parseAvroSchema } from './schema.js';

const TIMEOUT_MS = 10_000;
const MAX_ANSWER_BYTES = 16 * MiB;
/** The registry's own codes for a subject, version or id that it does not have. Any other 404 is a proxy's. */
const NOT_FOUND = [40401, 40402, 40403];

const entry = z.object({
  schema: z.string(),
  schemaType: z.string().default('AVRO'),
  references: z.array(z.object({ subject: z.string(), version: z.int() })).nullish(),
});
const refusal = z.object({ error_code: z.number() });
type Entry = z.output<typeof entry>;

/** A schema, or why the registry has no usable one. */
export type Lookup = { readonly type: AvroType } | { readonly problem: string; readonly missing: boolean };

function parseUrls(text: string, place: string): URL[] {
  return text.split(',').map((part) => {
    const url = URL.canParse(part.trim()) ? new URL(part.trim()) : undefined;
    if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
    throw invalidSetting(
      `${place}.url`,
      'this is not an HTTP address',
      'Write it as http://host:8081 or https://host.',
    );
  });
}

/** A client of the Confluent Schema Registry. An outage throws REGISTRY_UNAVAILABLE, and the caller tries again. */
export class Registry {
  private readonly versions = new Map<string, Entry>();
  private readonly urls: URL[];
  private options: https.RequestOptions | undefined;

  /** Reads no file and makes no call, so that a job can be checked on any machine. */
  constructor(
    private readonly settings: RegistrySettings,
    private readonly place: string,
  ) {
    if (settings.token !== undefined && settings.username !== undefined) {
      throw invalidSetting(
        `${place}.token`,
        'only one kind of authentication can be used',
        'Remove token or username.',
      );
    }
    this.urls = parseUrls(settings.url, place);
  }

  byId(id: number): Promise<Lookup> {
    return this.lookUp(`schemas/ids/${id}`, `schema ${id}`);
  }

  latest(subject: string): Promise<Lookup> {
    return this.lookUp(`subjects/${encodeURIComponent(subject)}/versions/latest`, `subject ${subject}`);
  }

  private async lookUp(path: string, name: string): Promise<Lookup> {
    const found = await this.get(path);
    if (!found) return { problem: `the registry has no ${name}`, missing: true };
    if (found.schemaType !== 'AVRO') return { problem: `${name} is ${found.schemaType}, not Avro`, missing: false };
    const references = new Map<string, string>();
    await this.collect(found, references, 0);
    try {
      return { type: parseAvroSchema(found.schema, [...references.values()]) };
    } catch (error) {
      return { problem: `${name} is not a valid Avro schema: ${messageOf(error)}`, missing: false };
    }
  }

  /** Adds the schemas that one refers to, each after those that it refers to itself. */
  private async collect(from: Entry, texts: Map<string, string>, depth: number): Promise<void> {
    for (const { subject, version } of from.references ?? []) {
      const path = `subjects/${encodeURIComponent(subject)}/versions/${version}?deleted=true`;
      if (texts.has(path)) continue;
      const found = depth < MAX_NESTING ? (this.versions.get(path) ?? (await this.get(path))) : undefined;
      if (!found) throw this.unavailable(`it cannot give version ${version} of ${subject}, which a schema refers to`);
      this.versions.set(path, found);
      await this.collect(found, texts, depth + 1);
      texts.set(path, found.schema);
    }
  }

  /** Asks each address in turn. The schema is missing only if all say so, since a replica may lag. */
  private async get(path: string): Promise<Entry | undefined> {
    let failure: unknown;
    for (const url of [...this.urls]) {
      try {
        const found = await this.request(url, path);
        if (found) return found;
      } catch (error) {
        if (error instanceof SinkError) throw error;
        failure = `${url.host}: ${messageOf(error)}`;
        this.urls.push(...this.urls.splice(this.urls.indexOf(url), 1));
      }
    }
    if (failure === undefined) return undefined;
    throw this.unavailable(String(failure));
  }

  private async request(base: URL, path: string): Promise<Entry | undefined> {
    const url = new URL(`${base.pathname.replace(/\/*$/, '/')}${path}`, base);
    this.options ??= await requestOptions(this.settings, this.place);
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const request = (url.protocol === 'https:' ? https : http).get(url, { ...this.options, signal });
    // An error after the answer has begun also ends the loop below.
    request.on('error', () => {});
    const [response] = (await once(request, 'response')) as [http.IncomingMessage];
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response) {
      size += chunk.length;
      if (size > MAX_ANSWER_BYTES) throw new Error('the answer is too long');
      chunks.push(chunk);
    }
    const { statusCode } = response;
    if (statusCode === 401 || statusCode === 403) {
      throw new SinkError('AUTH_FAILED', `the schema registry at ${base.host} refused ${path} (HTTP ${statusCode})`, {
        place: this.place,
        fix: 'Check username and password, or token, and that they may read this schema.',
      });
    }
    const body = parseJson(Buffer.concat(chunks).toString());
    if (statusCode === 404 && NOT_FOUND.includes(refusal.safeParse(body).data?.error_code ?? 0)) return undefined;
    const found = entry.safeParse(body).data;
    if (statusCode === 200 && found) return found;
    throw new Error(`HTTP ${statusCode}, with no schema in the answer`);
  }

  private unavailable(cause: string): SinkError {
    return new SinkError('REGISTRY_UNAVAILABLE', `the schema registry is unavailable: ${cause}`, {
      place: `${this.place}.url`,
      fix: 'Check the address, the TLS settings and the registry. Records wait in Kafka until it answers.',
    });
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
