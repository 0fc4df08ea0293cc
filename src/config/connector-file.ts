import type { DraftJob } from './draft.js';
import type { JobText } from './job-text.js';
import { draftFromTree, type TreeNode } from './tree.js';
import type { Variables } from './variables.js';

/** Our own kind of job file: one connector for each YAML document. */
export function readConnectorFile(file: JobText, documents: readonly TreeNode[], variables: Variables): DraftJob {
  const fix = 'A connector has the keys name, source, schema and sink. See connectors/orders.yaml.';
  if (documents.length === 0) throw file.error(0, 'the file is empty', fix);
  const drafts = documents.map((root) => {
    if (root.kind !== 'map') throw file.error(root.offset, 'this is not a connector', fix);
    // Keys that start `x-` hold YAML anchors, as in Compose files. `$schema` is for editors.
    const entries = root.entries.filter(({ name }) => !/^(x-|\$schema$)/.test(name));
    return draftFromTree(file, { ...root, entries }, variables);
  });
  return { drafts, notices: [] };
}
