import { HADOOP_VERSION } from '../cluster/artifacts.js';
import { classpathOf } from '../cluster/maven.js';

const SPARK_VERSION = '4.0.1';

/** Spark brings Hive 2.3.10, with its metastore and SerDes. */
export function sparkClasspath(): Promise<string> {
  const names = ['spark-sql', 'spark-hive', 'spark-avro'];
  return classpathOf('spark', [
    ...names.map((name) => `org.apache.spark:${name}_2.13:${SPARK_VERSION}`),
    { id: 'org.apache.hive.hcatalog:hive-hcatalog-core:2.3.10', exclude: ['*:*'] },
  ]);
}

export function hive3Classpath(): Promise<string> {
  return classpathOf('hive3', [
    { id: 'org.apache.hive:hive-standalone-metastore:3.1.3', exclude: ['org.apache.hadoop:*'] },
    `org.apache.hadoop:hadoop-client-api:${HADOOP_VERSION}`,
    `org.apache.hadoop:hadoop-client-runtime:${HADOOP_VERSION}`,
    'commons-collections:commons-collections:3.2.2',
    'commons-io:commons-io:2.16.1',
    'commons-lang:commons-lang:2.6',
    'commons-codec:commons-codec:1.15',
    'commons-cli:commons-cli:1.9.0',
    'org.codehaus.jackson:jackson-mapper-asl:1.9.13',
  ]);
}
