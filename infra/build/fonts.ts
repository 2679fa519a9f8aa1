import { cpSync } from 'node:fs';
import { basename, join } from 'node:path';
import { inPackage } from '../root.js';

const google = (folder: string, family: string, weights = ['400Regular']): [string, string[]] => [
  `@expo-google-fonts/${folder}`,
  [...weights.map((weight) => `${weight}/${family}_${weight}.ttf`), 'LICENSE_FONT'],
];

const STYLES = ['400Regular', '700Bold', '400Regular_Italic', '700Bold_Italic'];

/** Packages, and the fonts and the licence to take from each. */
const FONTS: [string, string[]][] = [
  ['dejavu-fonts-ttf', ['ttf/DejaVuSans.ttf', 'ttf/DejaVuSans-Bold.ttf', 'LICENSE']],
  // These three have the widths of Arial, Times New Roman and Courier New, so text stays where it was put.
  google('arimo', 'Arimo', STYLES),
  google('tinos', 'Tinos', STYLES),
  google('cousine', 'Cousine', ['400Regular', '700Bold']),
  google('noto-sans-arabic', 'NotoSansArabic'),
  google('noto-sans-thai', 'NotoSansThai'),
  google('noto-sans-devanagari', 'NotoSansDevanagari'),
  // It has Japanese and traditional Chinese too.
  ['@embedpdf/fonts-sc', ['fonts/NotoSansHans-Regular.otf', 'LICENSE']],
  ['@embedpdf/fonts-kr', ['fonts/NotoSansKR-Regular.otf', 'LICENSE']],
];

/** Lambda has no fonts, so the functions that draw text bring their own. */
export function copyFonts(folder: string): void {
  for (const [name, paths] of FONTS) {
    for (const path of paths) {
      const copy = path.startsWith('LICENSE') ? `LICENSE-${basename(name)}` : basename(path);
      cpSync(inPackage('node_modules', name, path), join(folder, copy));
    }
  }
  cpSync(inPackage('infra/build/fonts.conf'), join(folder, 'fonts.conf'));
}
