import type { JSX, TargetedSubmitEvent } from 'preact';
import { Button } from '../controls/Button.js';
import { Brand } from '../controls/Icon.js';

export function SignIn({
  problem,
  onToken,
}: {
  problem?: string;
  onToken: (token: string) => void;
}): JSX.Element {
  function submit(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    onToken(
      event.currentTarget.querySelector('input')?.value.replace(/^Bearer |[^!-~]/g, '') ?? '',
    );
  }
  return (
    <main class="sign-in">
      <form class="stack" onSubmit={submit}>
        <Brand />
        <h1>Sign in</h1>
        {problem && (
          <p class="problem" role="alert">
            {problem} Paste a new one to go on where you were.
          </p>
        )}
        <label>
          Token
          <input type="password" required autocomplete="off" autofocus />
        </label>
        <p class="muted">
          Run <code>stowage token</code> to mint one, or open the link that <code>stowage dev</code>{' '}
          prints.
        </p>
        <Button submit tone="primary">
          Sign in
        </Button>
      </form>
    </main>
  );
}
