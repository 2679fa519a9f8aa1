strict: true
policies:
  avatars:
    accept: [image/*]
    maxSize: 20MB
    visibility: [public]
    location: strip
    variants:
      face: { w: 192, h: 192, fit: cover, format: webp }
  documents:
    accept: [image/*, .pdf, .docx, .xlsx, .txt, .md, .csv]
    maxSize: 100MB
    widths: [160, 320, 640]
roles:
  # With roles, strict settings refuse a token that names none.
  self:
    policies: [avatars]
  # Everyone sees the project's files, and changes only their own.
  member:
    policies: [documents]
    allow: { write: owner = $sub, delete: owner = $sub }
