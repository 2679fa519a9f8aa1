import { expect, test } from '@jest/globals';
import { starting } from '../support/documents.js';
import { coloursOf, fixture, sizeOf, UPRIGHT } from '../support/images.js';
import { request } from '../support/space.js';
import { useStack } from '../support/stack.js';

const stack = useStack({ policies: { films: { accept: ['video/*'] } } });
const about = (seconds) => expect.closeTo(seconds, 1);

test.each([
  ['portrait.mp4', { duration: 2, width: 160, height: 240, videoCodec: 'h264' }],
  ['recorded-video.webm', { duration: about(1.4), width: 64, height: 64, videoCodec: 'vp8' }],
  ['recorded-audio.webm', { duration: about(1.44), audioCodec: 'opus' }],
  ['voice-3gp.m4a', { duration: about(1), audioCodec: 'aac' }],
  ['id3-extra-padding.mp3', { duration: about(1.04), audioCodec: 'mp3' }],
  ['rf64.wav', { duration: 1, audioCodec: 'pcm-s16' }],
  ['sound.ogg', { duration: about(0.2), audioCodec: 'vorbis' }],
])('%s has its facts and, without the add-on, no poster', async (name, media) => {
  const file = await stack.space().upload(name, fixture(name));
  expect([file.media, file.preview]).toEqual([media, undefined]);
});

test("a song's cover is its preview", async () => {
  const ada = stack.space();
  const file = await ada.upload('song.mp3', fixture('cover.mp3'));
  expect([file.type, file.preview.width, file.media.width]).toEqual(['audio/mpeg', 240, undefined]);
  expect(await coloursOf((await request(file.preview.variants.thumb)).bytes)).toEqual(UPRIGHT);
  expect(await sizeOf((await ada.content(file, '?w=3000&enlarge=true')).bytes)).toEqual([
    3000, 2000,
  ]);
});

test('a long film, with its index far from both ends, has its facts', async () => {
  const film = fixture('portrait.mp4');
  const padding = Buffer.alloc(10e6);
  padding.write('\0\0\0\0free');
  padding.writeUInt32BE(padding.length);
  const index = film.indexOf('moov') - 4;
  const file = await stack
    .space()
    .upload(
      'a.mp4',
      Buffer.concat([film.subarray(0, index), padding, film.subarray(index), padding]),
    );
  expect([file.type, file.media.duration]).toEqual(['video/mp4', 2]);
});

test('a damaged film is stored without facts', async () => {
  for (const content of [
    starting('\0\0\0\x18ftypmp42\0\0\0\0mp42isom'),
    fixture('portrait.mp4').subarray(0, 200),
  ]) {
    const file = await stack.space().upload('a.mp4', content, { policy: 'films' });
    expect([file.status, file.media]).toEqual(['ready', undefined]);
  }
});

test('facts are filtered, sorted and exported', async () => {
  const ada = stack.space();
  for (const name of ['portrait.mp4', 'rf64.wav', 'sound.ogg', 'gps.heic'])
    await ada.upload(name, fixture(name));
  expect(await ada.names({ filter: 'media.duration >= 1', sort: 'media.duration' })).toEqual([
    'rf64.wav',
    'portrait.mp4',
  ]);
  expect(
    await ada.names({
      filter: "image.takenAt between '2026-05-01T10:00Z' and '2026-05-01T11:00Z'",
    }),
  ).toEqual(['gps.heic']);

  const columns = ['media.videoCodec', 'image.takenAt', 'image.camera', 'deletedAt'];
  const { id } = await ada.ok('POST', '/exports', {
    format: 'csv',
    columns,
    sort: 'name',
    filter: 'media.audioCodec is null',
  });
  const { text } = await request((await ada.ok('GET', `/exports/${id}?wait=20`)).url);
  expect(text.trim().split('\r\n').slice(1)).toEqual([
    ',2026-05-01T10:30:00.000Z,Canon EOS R5,',
    'h264,,,',
  ]);
});
