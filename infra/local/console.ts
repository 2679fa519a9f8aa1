import { consoleFiles } from '../console-files.js';
import { readResources } from '../template.js';
import { splitUrl } from './gateway.js';
import type { Listener } from './http.js';

interface Headers {
  ResponseHeadersPolicyConfig: {
    SecurityHeadersConfig: {
      ContentSecurityPolicy: { ContentSecurityPolicy: { 'Fn::Sub': [string] } };
    };
  };
}

/** Serves the console under the policy that the CDN would send, and passes every other request on. */
export function withConsole(
  urls: { api: string; s3: string; cdn: string },
  api: Listener,
): Listener {
  const { ContentSecurityPolicy } =
    readResources('cdn')<Headers>('ConsoleHeaders').ResponseHeadersPolicyConfig
      .SecurityHeadersConfig;
  const policy = ContentSecurityPolicy.ContentSecurityPolicy['Fn::Sub'][0]
    .replaceAll('${Files}', `'self' ${urls.api} ${urls.cdn} ${urls.s3}`)
    .replace('${HttpApi.ApiEndpoint}', urls.api)
    .replace('${Incoming}', urls.s3);
  const files = new Map(consoleFiles('').map((file) => [`/${file.path}`, file]));

  return (request, response) => {
    const [path] = splitUrl(request.url);
    const file = files.get(path === '/' ? '/index.html' : path);
    if (!file || !['GET', 'HEAD'].includes(request.method ?? '')) return api(request, response);
    response.writeHead(200, {
      'content-type': file.type,
      'cache-control': file.cacheControl,
      'content-security-policy': policy,
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'no-referrer',
    });
    response.end(file.body);
  };
}
