// Reads the time of partitions such as dt=2024-05-20/quarter=13, where `quarter` counts the day's quarter hours.
//
//   sink:
//     partitionCommit: { trigger: partition-time, delay: 15min, timeExtractor: ./plugins/time-extractor.mjs }

/** @type {import('kafka-hdfs-sink').TimeExtractorFunction} */
export default function extract({ keys, values }) {
  const day = values[keys.indexOf('dt')];
  if (day === '__HIVE_DEFAULT_PARTITION__') return null;
  const quarter = Number(values[keys.indexOf('quarter')]);
  return `${day} ${Math.floor(quarter / 4)}:${(quarter % 4) * 15}:00`;
}
