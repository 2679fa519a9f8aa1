# Every key is optional. docs/settings.md lists them all.
# Makes the defaults safe: for example, a job needs a filter before it deletes anything.
strict: true
policies:
  default:
    visibility: [private, public]
  photos:
    accept: [image/*]
    maxSize: 100MB
    visibility: [public, private]
    location: strip
    variants:
      card: { w: 600, h: 400, fit: cover, format: webp }
  documents:
    accept: [.pdf, .doc, .docx, .odt, .xls, .xlsx, .ods, .csv, .txt, .md]
    maxSize: 100MB
trashDays: 30
