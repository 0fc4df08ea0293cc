// Puts each tenant's rows in a folder of their own, by day: acme/day=2024-05-20
//
//   sink:
//     bucketer: { module: ./plugins/bucketer.mjs }

/** @type {import('kafka-hdfs-sink').BucketerFunction} */
export default function bucket(row, { time }) {
  if (typeof row.tenant !== 'string' || time === null) return null;
  // In a list, a slash in the tenant's name stays part of that name.
  return [row.tenant.toLowerCase(), `day=${new Date(time).toISOString().slice(0, 10)}`];
}
