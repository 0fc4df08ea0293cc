import type { Problem } from '../config/problems.js';
import type { Connector } from '../config/schema/connector.js';

export async function stageProblems(_connector: Connector): Promise<Problem[]> {
  return [];
}
