import { ACMClient, DescribeCertificateCommand } from '@aws-sdk/client-acm';
import { isAwsError } from '../../../lib/platform/aws/environment.js';
import { ok, problem, type Verdict } from './finding.js';

/** A wildcard stands for exactly one label. */
const covers = (name: string, domain: string): boolean =>
  [domain, domain.replace(/^[^.]+/, '*')].includes(name.toLowerCase());

export async function checkCertificate(domain: string, CertificateArn: string): Promise<Verdict> {
  const requestOne = `Request one for ${domain} in Certificate Manager in us-east-1, and put its ARN in cdn.certificateArn.`;
  // CloudFront takes certificates from this region alone.
  const reply = await new ACMClient({ region: 'us-east-1' })
    .send(new DescribeCertificateCommand({ CertificateArn }))
    .catch((error: unknown) => {
      if (!isAwsError(error, 'ResourceNotFoundException')) throw error;
      return undefined;
    });
  if (!reply?.Certificate) return problem('This account has no such certificate.', requestOne);

  const { Status, SubjectAlternativeNames: names = [] } = reply.Certificate;
  if (!names.some((name) => covers(name, domain.toLowerCase())))
    return problem(`It is for ${names.join(', ')}, not for ${domain}.`, requestOne);
  if (Status === 'PENDING_VALIDATION') {
    return problem(
      'It has not been issued yet.',
      'Add the DNS record that Certificate Manager shows for it, and wait until it is issued.',
    );
  }
  return Status === 'ISSUED'
    ? ok(`It is issued, and covers ${domain}.`)
    : problem(`Its status is ${Status}.`, requestOne);
}
