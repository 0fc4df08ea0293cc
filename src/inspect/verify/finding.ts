/** One way in which the table is not what its ledger says. */
export interface Finding {
  /**
   * `foreign`: another writer's file. `unrecorded`: it has this connector's name, and the ledger does not stand for it.
   * `ledger`: the ledger contradicts itself. `kafka`: offsets that can no longer be landed.
   */
  readonly kind: 'missing' | 'altered' | 'unreadable' | 'marker' | 'foreign' | 'unrecorded' | 'ledger' | 'kafka';
  /** Below the table. */
  readonly path?: string;
  /** Set for data files and markers that the ledger stands for. */
  readonly partition?: string;
  /** By which the ledger knows the file. */
  readonly staged?: string;
  readonly detail: string;
}
