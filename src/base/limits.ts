export const KiB = 1024;
export const MiB = 1024 * KiB;

/** A record's key or value above this is rejected unread. Kafka's own default limit is 1 MiB. */
export const MAX_RECORD_BYTES = 64 * MiB;

/** A Kafka batch that inflates past this stops the job, so a compression bomb cannot take the process down. */
export const MAX_BATCH_BYTES = 256 * MiB;

/** Deepest nesting of a record, a type, an expression or a job file. */
export const MAX_NESTING = 100;

/** Largest connector, SQL or ChunJun file. */
export const MAX_JOB_FILE_BYTES = 4 * MiB;

/** HDFS refuses a longer file or folder name. */
export const MAX_NAME_BYTES = 255;

/** Records handed from the source to the decoder at a time: few enough for their columns to stay in the CPU cache. */
export const RECORDS_PER_STEP = 2048;
