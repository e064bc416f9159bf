import { writeWhole } from '../bake/files';
import { extensionOf, type Outcome } from '../bake/job';
import type { Runner } from '../bake/runner';
import { withSession } from '../bake/session';
import { toProblem } from '../messages';
import { isModel } from '../models';
import { measure } from './measure';
import { renderPage, type Entry } from './page';

export async function writeReport(
  file: string,
  title: string,
  outcomes: readonly Outcome[],
  runner: Runner,
): Promise<void> {
  const entries = outcomes.map((outcome): Entry => ({
    outcome,
    note: outcome.error?.message ?? outcome.reason,
  }));
  const good = entries.filter(({ outcome }) => outcome.status === 'baked' || outcome.status === 'upToDate');
  await runner.forEach(good, async (entry) => {
    const { job } = entry.outcome;
    if (isModel(extensionOf(job)) || extensionOf(job).toLowerCase() === '.json') return;
    try {
      entry.measurement = await runner.budget.run(job, () =>
        withSession(runner.settings, (session) => measure(session, job)),
      );
    } catch (error) {
      entry.note = `could not be measured: ${toProblem(error).message}`;
    }
  });
  if (!runner.settings.signal?.aborted) await writeWhole(file, renderPage(title, entries));
}
