import { delimiter } from 'node:path';
import { classpathOf } from './maven.js';

export const KAFKA_VERSION = '4.1.2';
export const HADOOP_VERSION = '3.4.2';
export const HIVE_VERSION = '4.0.1';

export function kafkaClasspath(): Promise<string> {
  return classpathOf('kafka', [
    `org.apache.kafka:kafka_2.13:${KAFKA_VERSION}`,
    { id: `org.apache.kafka:kafka-tools:${KAFKA_VERSION}`, exclude: ['org.apache.logging.log4j:log4j-slf4j-impl'] },
    'org.slf4j:slf4j-simple:1.7.36',
  ]);
}

export function hdfsClasspath(): Promise<string> {
  const names = ['hadoop-hdfs', 'hadoop-hdfs-client', 'hadoop-common'];
  return classpathOf(
    'hdfs',
    names.map((name) => `org.apache.hadoop:${name}:${HADOOP_VERSION}`),
  );
}

export async function metastoreClasspath(): Promise<string> {
  const own = await classpathOf('metastore', [
    {
      id: `org.apache.hive:hive-standalone-metastore-server:${HIVE_VERSION}`,
      exclude: ['org.apache.hadoop:hadoop-client-api'],
    },
    `org.apache.hadoop:hadoop-common:${HADOOP_VERSION}`,
    `org.apache.hadoop:hadoop-mapreduce-client-core:${HADOOP_VERSION}`,
  ]);
  return [own, await hdfsClasspath()].join(delimiter);
}

export async function httpFsClasspath(): Promise<string> {
  const own = await classpathOf('httpfs', [
    { id: `org.apache.hadoop:hadoop-hdfs-httpfs:${HADOOP_VERSION}`, exclude: ['org.apache.hadoop:*'] },
  ]);
  return [await hdfsClasspath(), own].join(delimiter);
}
