const clipped = (value, length) => JSON.stringify(value)?.slice(0, length) ?? '';

export function describeStep({ number, token, request, answer }) {
  const { method, path, headers = [], body } = request;
  const problem =
    answer?.body?.uploads?.[0].error ?? answer?.body?.results?.[0].error ?? answer?.body;
  const id = answer?.body?.uploads?.[0].file?.id ?? answer?.body?.id;
  const asked = [method, path, ...headers.map((header) => header.join(': ')), clipped(body, 500)];
  const answered = [answer?.status, problem?.code, id];
  return `${number}. ${token.name} ${asked.filter(Boolean).join(' ')} -> ${answered.filter(Boolean).join(' ')}`;
}

/** All that is needed to follow a run up to its first violation, and to repeat it. */
export function describeFailure({ run, setup, tokens, steps, violations }, seed) {
  const [first] = violations;
  return [
    `SEED=${seed}, run ${run}, with ${JSON.stringify(setup)}`,
    ...violations.map(({ kind, step }) => `Step ${step.number}: ${kind}.`),
    `\nThe evidence for the first: ${clipped(first.evidence, 3000)}`,
    `Its answer: ${clipped(first.step.answer?.body, 1500)}\n`,
    ...tokens.map(({ name, description }) => `${name} is ${description}`),
    ...steps.slice(0, first.step.number + 1).map(describeStep),
  ].join('\n');
}
