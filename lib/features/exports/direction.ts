import bidiFactory from 'bidi-js';

const bidi = bidiFactory();
const RIGHT_TO_LEFT = /[\p{Script=Arabic}\p{Script=Hebrew}\p{Script=Nko}]/u;

/** A stretch of a line that has one font and one direction. */
export interface Run {
  text: string;
  font: string;
}

/** As Unicode's algorithm counts them: an odd level runs from right to left. */
interface LevelledRun extends Run {
  level: number;
}

/** Rule L2 of that algorithm: each stretch at or above a level is turned round, from the highest level down. */
function leftToRight(runs: LevelledRun[], level = 0): LevelledRun[] {
  const groups: LevelledRun[][] = [];
  for (const run of runs) {
    const last = groups.at(-1);
    if (run.level > level && (last?.[0]?.level ?? 0) > level) last?.push(run);
    else groups.push([run]);
  }
  if (level % 2 === 1) groups.reverse();
  return groups.flatMap((group) =>
    group[0]?.level === level ? group : leftToRight(group, level + 1),
  );
}

/** pdfkit turns round whatever has such a script, even Arabic digits, and nothing else, not even brackets among it. */
function forPdfkit({ text, font, level }: LevelledRun): Run {
  const isTurned = level % 2 === 1;
  const characters = Array.from(text, (one) => (isTurned && bidi.getMirroredCharacter(one)) || one);
  if (isTurned !== RIGHT_TO_LEFT.test(text)) characters.reverse();
  return { text: characters.join(''), font };
}

/** The runs of a line as they are drawn, from left to right. The first letter of its `paragraph` gives the main direction. */
export function runsOf(
  line: string,
  paragraph: string,
  fontOf: (character: string, before?: string) => string,
): Run[] {
  const isTurned = RIGHT_TO_LEFT.test(/\p{L}/u.exec(paragraph)?.[0] ?? '');
  const levels = RIGHT_TO_LEFT.test(line)
    ? bidi.getEmbeddingLevels(line, isTurned ? 'rtl' : 'ltr').levels
    : [];
  const runs: LevelledRun[] = [];
  let at = 0;
  for (const character of line) {
    const last = runs.at(-1);
    const [level, font] = [levels[at] ?? 0, fontOf(character, last?.font)];
    if (last?.level === level && last.font === font) last.text += character;
    else runs.push({ text: character, font, level });
    at += character.length;
  }
  return leftToRight(runs).map(forPdfkit);
}
