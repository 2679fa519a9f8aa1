import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { holdsFor } from '../support/fuzz.js';
import { identityOf } from '../support/identity.js';

const charsetOf = async (...chunks) => (await identityOf('a.csv', chunks)).charset;

test('UTF-8 is recognised wherever the chunks are cut', () =>
  holdsFor(fc.string({ unit: 'grapheme' }), fc.integer({ min: 1, max: 5 }), async (text, size) => {
    const whole = Buffer.from(`name\n${text}`);
    const chunks = Array.from({ length: Math.ceil(whole.length / size) }, (_, n) =>
      whole.subarray(n * size, (n + 1) * size),
    );
    expect(await charsetOf(...chunks)).toBe('utf-8');
  }));

test('one stray byte, anywhere between its characters, leaves a text UTF-8', () =>
  holdsFor(
    fc.constantFrom('José;Cádiz\n', 'a,Zoë\n', '名前,住所\n', 'Иван,Москва\n', 'it’s done\n'),
    fc.nat(12),
    fc.integer({ min: 0x80, max: 0xff }),
    async (text, at, stray) => {
      const [before, after] = [text.slice(0, at), text.slice(at)].map((part) => Buffer.from(part));
      expect(await charsetOf(before, Buffer.of(stray), after)).toBe('utf-8');
    },
  ));

test.each([
  ['shift_jis', 'id,name\n1,山田太郎\n2,佐藤花子\n'],
  ['shift_jis', 'id,name\n1,ヤマダ タロウ\n2,スズキ ハナコ\n'],
  ['shift_jis', 'id,name\n1,ﾔﾏﾀﾞ ﾀﾛｳ\n2,ｽｽﾞｷ ﾊﾅｺ\n'],
  ['shift_jis', 'id,name\n1,ｻﾄｳ ﾊﾅｺ\n2,ﾀﾅｶ ｲﾁﾛｳ\n'],
  ['iso-8859-5', 'Привет, это пример текста на русском языке.\n'],
  ['iso-8859-7', 'Άρης και Άννα πήγαν στην Άρτα το καλοκαίρι.\n'],
  ['euc-jp', '名前,住所\nすずきはなこ,東京都\n'],
  ['gbk', '姓名,城市\n张三,北京\n李四,上海\n'],
  ['big5', 'name,city\n陳大文,台北市的一個學校\n我們,中華民國\n'],
  ['euc-kr', '이름,도시\n김민준,서울\n이서연,부산\n'],
  ['windows-1251', 'name,city\nИван,Москва\nАнна,Казань\n'],
  ['windows-1251', 'ФАМИЛИЯ;ГОРОД\nИВАНОВ;МОСКВА\nПЕТРОВА;САМАРА\n'],
  ['koi8-r', 'name,city\nИван Петров,Москва\nпривет это пример текста\n'],
  ['windows-1253', 'name,city\nΓιώργος Παπαδόπουλος,Θεσσαλονίκη\nΜαρία,Αθήνα\n'],
  ['windows-1255', 'name,city\nדוד כהן,ירושלים\nשרה לוי,תל אביב\n'],
  ['windows-1256', 'name,city\nمحمد علي,القاهرة\nفاطمة,الرياض\n'],
  ['windows-874', 'ชื่อ,เมือง\nสมชาย,กรุงเทพมหานคร\n'],
  ['windows-1254', 'ad,şehir\nAyşe Yılmaz,İstanbul\nÇağrı,Eskişehir\n'],
  ['windows-1252', 'name,city\nFrançois,Besançon\nSøren,Århus\nJoão,São Paulo\n'],
  ['windows-1252', 'item,price\ntea,£3\n“cake”,€4 – 20°\n'],
])('a short text in %s is read correctly: %j', async (charset, text) => {
  const bytes = iconv.encode(text, charset);
  expect(iconv.decode(bytes, await charsetOf(bytes))).toBe(text);
});

test.each([
  'Créé le',
  'été',
  'bébé',
  'Ærø',
  'déjà',
  'Töölö',
  'maçã',
  'Süß',
  'Noël',
  'm³',
  '„Spaß“',
  'JOSÉ’S,café',
  'NESCAFÉ®,José',
])('a table with no other accents than in %s is Western', async (word) => {
  expect(await charsetOf(iconv.encode(`id,name\n1,${word}\n`, 'windows-1252'))).toBe(
    'windows-1252',
  );
});
