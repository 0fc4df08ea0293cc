// `npm run cluster [-- kafka hdfs redis metastore]`: keeps the servers up on their standard ports until it is ended.
import { publishAddresses } from './addresses.js';
import { runnableServices, SERVICE_NAMES, type ServiceName, startCluster } from './cluster.js';

const asked = process.argv.slice(2) as ServiceName[];
const unknown = asked.find((name) => !SERVICE_NAMES.includes(name));
if (unknown !== undefined) {
  console.error(`There is no service "${unknown}". Choose from: ${SERVICE_NAMES.join(', ')}.`);
  process.exit(2);
}

// The exit handlers kill the servers and delete their data.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(0));

try {
  const names = runnableServices(asked.length > 0 ? asked : SERVICE_NAMES);
  if (names.length === 0) process.exit(1);
  console.error(`Starting ${names.join(', ')}`);
  const { addresses, folder } = await startCluster(names, { standardPorts: true });
  publishAddresses(addresses);
  for (const [name, address] of Object.entries(addresses)) console.log(`${name}=${address}`);
  console.error(`Logs and data are in ${folder}. Ctrl-C stops the servers and deletes both.`);
  setInterval(() => {}, 2 ** 30);
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}
