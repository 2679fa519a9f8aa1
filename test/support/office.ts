import { contentTypes, zip } from './documents.js';

const OFFICE = 'application/vnd.openxmlformats-officedocument';

const links = (...pairs) =>
  `<Relationships>${pairs.map(([role, target], at) => `<Relationship Id="r${at}" Type="http://a/${role}" Target="${target}"/>`).join('')}</Relationships>`;

const microsoft = (main, type, parts, thumbnail) =>
  zip({
    '[Content_Types].xml': contentTypes(main, `${OFFICE}.${type}`),
    '_rels/.rels': links(
      ['officeDocument', `/${main}`],
      ['core-properties', 'docProps/core.xml'],
      ['extended-properties', 'docProps/app.xml'],
      ['thumbnail', 'docProps/thumbnail.jpeg'],
    ),
    'docProps/core.xml':
      '<cp:coreProperties><dc:title> Año &amp; día </dc:title></cp:coreProperties>',
    ...(thumbnail && { 'docProps/thumbnail.jpeg': thumbnail }),
    ...parts,
  });

export const paragraph = (text, prefix = 'w') =>
  `<${prefix}:p><${prefix}:r><${prefix}:t>${text}</${prefix}:t></${prefix}:r></${prefix}:p>`;

/** Of three pages, with a footnote and a header. */
export const docx = (body, thumbnail) =>
  microsoft(
    'word/document.xml',
    'wordprocessingml.document',
    {
      'docProps/app.xml': '<Properties><Pages>3</Pages></Properties>',
      'word/document.xml': `<?xml version="1.0"?>\n<w:document><w:body>${body}</w:body></w:document>`,
      'word/_rels/document.xml.rels': links(
        ['header', 'header1.xml'],
        ['footnotes', 'footnotes.xml'],
      ),
      'word/header1.xml': `<w:hdr>${paragraph('The header')}</w:hdr>`,
      'word/footnotes.xml': `<w:footnotes>${paragraph('A footnote')}</w:footnotes>`,
    },
    thumbnail,
  );

/** Two slides, which were put in another order than their files have. The one that is shown first has a note. */
export const pptx = () =>
  microsoft('ppt/presentation.xml', 'presentationml.presentation', {
    'ppt/presentation.xml':
      '<p:presentation><p:sldIdLst><p:sldId id="9" r:id="r1"/><p:sldId id="8" r:id="r0"/></p:sldIdLst></p:presentation>',
    'ppt/_rels/presentation.xml.rels': links(
      ['slide', 'slides/slide1.xml'],
      ['slide', 'slides/slide2.xml'],
    ),
    'ppt/slides/slide1.xml': `<p:sld>${paragraph('The end', 'a')}</p:sld>`,
    'ppt/slides/slide2.xml': `<p:sld>${paragraph('Welcome', 'a')}${paragraph('to all', 'a')}</p:sld>`,
    'ppt/slides/_rels/slide2.xml.rels': links(['notesSlide', '../notesSlides/notesSlide1.xml']),
    'ppt/notesSlides/notesSlide1.xml': `<p:notes>${paragraph('Smile', 'a')}<a:p><a:fld><a:t>1</a:t></a:fld></a:p></p:notes>`,
  });

/** `sort` is `text`, `spreadsheet` or `presentation`. */
export const openDocument = (sort, body, more = {}) =>
  zip({
    mimetype: `application/vnd.oasis.opendocument.${sort}`,
    'meta.xml': `<office:meta><dc:title>Año &amp; día</dc:title>${sort === 'text' ? '<meta:document-statistic meta:page-count="4"/>' : ''}</office:meta>`,
    'content.xml': `<office:document-content><office:body>\n<office:${sort}>${body}</office:${sort}></office:body></office:document-content>`,
    ...more,
  });
