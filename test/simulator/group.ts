import type { TopicPartition } from '../../src/base/records.js';
import type { Membership, MembershipHooks } from '../../src/source/source.js';
import type { SimProcess, Surroundings } from './process.js';

const SESSION_MS = 800;
const GATHER_MS = 20;

interface Member {
  readonly owner: SimProcess;
  readonly hooks: MembershipHooks;
  assignment: readonly TopicPartition[] | undefined;
}

/** A consumer group. A member that is too slow is left out, and goes on believing that its partitions are its own. */
export class SimGroup {
  private readonly members = new Set<Member>();
  private generation = 0;
  private isGathering = false;

  constructor(
    private readonly around: Surroundings,
    private readonly partitions: () => TopicPartition[],
    private readonly sessionMs = SESSION_MS,
  ) {}

  join(owner: SimProcess, hooks: MembershipHooks): Membership {
    const member: Member = { owner, hooks, assignment: undefined };
    const remove = () => void (this.members.delete(member) && this.rebalance());
    this.members.add(member);
    owner.onDeath.push(() => this.around.clock.after(this.sessionMs, remove));
    this.rebalance();
    return {
      get assignment() {
        return member.assignment;
      },
      commitOffsets: async () => {},
      leave: async () => remove(),
    };
  }

  /** Gives one member every partition, and tells no other. */
  splitBrain(): void {
    if (this.members.size === 0) return;
    const member = this.around.random.pick([...this.members]);
    if (member.assignment) member.assignment = this.partitions();
  }

  rebalance(): void {
    if (this.isGathering) return;
    this.isGathering = true;
    this.around.clock.after(GATHER_MS, () => {
      this.isGathering = false;
      this.askMembers(++this.generation);
    });
  }

  private askMembers(generation: number): void {
    const ready: Member[] = [];
    const expected = this.members.size;
    let isAssigned = false;
    const assign = () => {
      if (isAssigned || generation !== this.generation) return;
      isAssigned = true;
      const partitions = this.partitions();
      for (const [index, member] of this.around.random.shuffled(ready).entries()) {
        member.owner.wake(() => {
          if (generation === this.generation)
            member.assignment = partitions.filter((_, each) => each % ready.length === index);
        });
      }
    };
    for (const member of this.members) {
      member.owner.wake(async () => {
        if (generation !== this.generation) return;
        if (member.assignment) await member.hooks.beforeRebalance();
        if (isAssigned) this.rebalance();
        else if (ready.push(member) === expected) assign();
      });
    }
    this.around.clock.after(this.sessionMs, assign);
  }
}
