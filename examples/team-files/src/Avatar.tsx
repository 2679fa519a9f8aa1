import type { ReactElement } from 'react';
import { createClient } from 'stowage-client';
import { Picture, UploadButton, useFiles } from 'stowage-client/react';

const own = createClient({ tokenUrl: '/api/stowage/own' });

/** It is always stored under one name, so a new picture replaces the old one and keeps its id. */
export function Avatar(): ReactElement {
  const [avatar] = useFiles(own, { filter: "name = 'avatar'" }).files;
  return (
    <section aria-label="Avatar">
      <h2>Your avatar</h2>
      <Picture
        file={avatar}
        variant="face"
        alt="Your avatar"
        width={96}
        height={96}
        className="face"
      />
      <UploadButton client={own} policy="avatars" name="avatar" onConflict="replace">
        Choose a picture
      </UploadButton>
    </section>
  );
}
