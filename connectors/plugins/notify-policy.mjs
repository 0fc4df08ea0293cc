// Tells a scheduler that a partition is ready, by posting to the URL in NOTIFY_URL.
//
//   sink:
//     partitionCommit: { policies: [./plugins/notify-policy.mjs, success-file] }

/** @type {import('kafka-hdfs-sink').PolicyPlugin['commit']} */
export async function commit({ table, values, manifest, log }) {
  const url = process.env.NOTIFY_URL;
  if (!url) throw new Error('NOTIFY_URL is not set');
  const { partition, revision, rows } = manifest;
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    // A revision may be told more than once, so the receiver should keep the latest for each location.
    body: JSON.stringify({ location: `${table}/${partition}`, values, revision, rows }),
    signal: AbortSignal.timeout(30_000),
  });
  await response.arrayBuffer();
  // Throwing holds the marker back, and the seal is tried again.
  if (!response.ok) throw new Error(`the scheduler answered HTTP ${response.status}`);
  log.info('Told the scheduler', { partition, revision });
}
