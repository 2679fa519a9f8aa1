# `npm run package` copies this file and infra/aws into .stowage-build, beside the functions' zips
# and values.json (what the template needs from stowage.yml), and runs Serverless there.
# The local stack reads its routes, events and environments from here too.
service: stowage
configValidationMode: error

provider:
  name: aws
  runtime: nodejs24.x
  architecture: x86_64
  memorySize: 1024
  timeout: 29
  logRetentionInDays: 30
  versionFunctions: false
  httpApi:
    payload: '2.0'
  environment:
    STOWAGE_STAGE: ${sls:stage}
    STOWAGE_SETTINGS: settings.json
    STOWAGE_SECRETS_PATH: /stowage/${sls:stage}/
    STOWAGE_API_URL: { Fn::GetAtt: [HttpApi, ApiEndpoint] }
    STOWAGE_URL_SUFFIX: { Ref: AWS::URLSuffix }
    STOWAGE_TABLE: { Ref: Table }
    STOWAGE_INCOMING_BUCKET: ${self:custom.incomingBucket}
    STOWAGE_FILES_BUCKET: { Ref: FilesBucket }
    # Longer than any HTTP function runs.
    STOWAGE_GRACE_SECONDS: '60'
    STOWAGE_RETRY_SECONDS: '10'

custom:
  values: ${file(values.json)}
  # Named, not referenced: the bucket depends on its queue's policy and on the CDN's domain, and
  # both of those have to name the bucket.
  incomingBucket:
    Fn::Join:
      - '-'
      - [stowage, '${sls:stage}', { Fn::Select: [2, { Fn::Split: [/, { Ref: 'AWS::StackId' }] }] }]

package:
  individually: true

functions:
  uploads:
    handler: functions/uploads.handler
    role: UploadsRole
    package: { artifact: uploads.zip }
    environment:
      STOWAGE_SECRETS: &api-secrets jwt-secret,jwt-secret-previous,link-secret,cdn,cdn-keys
      STOWAGE_NOTICES_QUEUE: { Ref: NoticesQueue }
      STOWAGE_ARRIVALS_QUEUE: { Ref: ArrivalsQueue }
    events:
      - httpApi: POST /v1/uploads
      - httpApi: GET /v1/uploads
      - httpApi: DELETE /v1/uploads/{id}
      - httpApi: POST /v1/uploads/{id}/renew
      - httpApi: POST /v1/uploads/{id}/parts
      - httpApi: GET /v1/uploads/{id}/parts
      - httpApi: POST /v1/uploads/{id}/complete
      - httpApi: POST /v1/files
      - httpApi: GET /v1/policies
      - httpApi: POST /v1/files/{id}/copy
      - httpApi: GET /v1/files/{id}/revisions
      - httpApi: POST /v1/files/{id}/revisions/{revision}/restore
      - httpApi: GET /v1/files/{id}/review
      - httpApi: POST /v1/files/{id}/review

  files:
    handler: functions/files.handler
    role: FilesRole
    package: { artifact: files.zip }
    environment:
      STOWAGE_SECRETS: *api-secrets
      STOWAGE_NOTICES_QUEUE: { Ref: NoticesQueue }
      STOWAGE_EXPORTS_QUEUE: { Ref: ExportsQueue }
      STOWAGE_JOBS_QUEUE: { Ref: JobsQueue }
      STOWAGE_INDEXING_QUEUE: { Ref: IndexingQueue }
    events:
      - httpApi: GET /v1/files
      - httpApi: GET /v1/files/{id}
      - httpApi: PATCH /v1/files/{id}
      - httpApi: DELETE /v1/files/{id}
      - httpApi: POST /v1/files/{id}/restore
      - httpApi: GET /v1/files/{id}/history
      - httpApi: POST /v1/files/batch
      - httpApi: POST /v1/files/query
      - httpApi: GET /v1/folders
      - httpApi: GET /v1/facets
      - httpApi: POST /v1/exports
      - httpApi: GET /v1/exports/{id}
      - httpApi: DELETE /v1/exports/{id}
      - httpApi: POST /v1/jobs
      - httpApi: GET /v1/jobs/{id}
      - httpApi: POST /v1/folders/move
      - httpApi: GET /v1/spaces
      - httpApi: PATCH /v1/spaces
      - httpApi: DELETE /v1/spaces
      - httpApi: PATCH /v1/spaces/{name+}
      - httpApi: DELETE /v1/spaces/{name+}
      - httpApi: GET /v1/token
      - httpApi: GET /v1/health
      - httpApi: GET /v1/openapi.json
      # Preflights, and 404 in the API's own format.
      - httpApi: '*'

  download:
    handler: functions/download.handler
    role: DownloadRole
    package: { artifact: download.zip }
    environment:
      STOWAGE_SECRETS: *api-secrets
    events:
      - httpApi: GET /v1/files/{id}/content
      - httpApi: HEAD /v1/files/{id}/content
      - httpApi: POST /v1/files/{id}/links
      - httpApi: GET /v1/files/{id}/data
      - httpApi: GET /v1/files/{id}/text
      - httpApi: GET /v1/paths
      - httpApi: HEAD /v1/paths
      - httpApi: GET /v1/paths/{path+}
      - httpApi: HEAD /v1/paths/{path+}

  render:
    handler: functions/render.handler
    role: RenderRole
    package: { artifact: render.zip }
    memorySize: 3008
    reservedConcurrency: ${self:custom.values.renderConcurrency, null}
    # Only CloudFront is allowed to call this URL.
    url: { authorizer: aws_iam }
    environment:
      STOWAGE_SECRETS: link-secret,cdn,cdn-keys
    events:
      - httpApi: GET /v1/links/{path+}
      - httpApi: HEAD /v1/links/{path+}

  validate:
    handler: functions/validate.handler
    role: ValidateRole
    package: { artifact: validate.zip }
    memorySize: 3008
    timeout: 900
    environment:
      STOWAGE_ARRIVALS_QUEUE: { Ref: ArrivalsQueue }
      STOWAGE_NOTICES_QUEUE: { Ref: NoticesQueue }
    events:
      # One at a time: a 20 GiB file or a 200-megapixel image needs the whole function.
      - sqs:
          arn: { Fn::GetAtt: [ArrivalsQueue, Arn] }
          batchSize: 1
          maximumConcurrency: ${self:custom.values.workers.ArrivalsQueue}
          functionResponseType: ReportBatchItemFailures

  export:
    handler: functions/export.handler
    role: ExportRole
    package: { artifact: export.zip }
    memorySize: 1769
    timeout: 900
    environment:
      STOWAGE_EXPORTS_QUEUE: { Ref: ExportsQueue }
      STOWAGE_NOTICES_QUEUE: { Ref: NoticesQueue }
      STOWAGE_INDEXING_QUEUE: { Ref: IndexingQueue }
    events:
      - sqs:
          arn: { Fn::GetAtt: [ExportsQueue, Arn] }
          batchSize: 1
          maximumConcurrency: ${self:custom.values.workers.ExportsQueue}
          functionResponseType: ReportBatchItemFailures

  jobs:
    handler: functions/jobs.handler
    role: JobsRole
    package: { artifact: jobs.zip }
    timeout: 300
    environment:
      STOWAGE_NOTICES_QUEUE: { Ref: NoticesQueue }
      STOWAGE_JOBS_QUEUE: { Ref: JobsQueue }
      STOWAGE_INDEXING_QUEUE: { Ref: IndexingQueue }
    events:
      - sqs:
          arn: { Fn::GetAtt: [JobsQueue, Arn] }
          batchSize: 1
          maximumConcurrency: ${self:custom.values.workers.JobsQueue}
          functionResponseType: ReportBatchItemFailures

  indexer:
    handler: functions/indexer.handler
    role: IndexerRole
    package: { artifact: indexer.zip }
    memorySize: 3008
    timeout: 900
    environment:
      STOWAGE_INDEXING_QUEUE: { Ref: IndexingQueue }
    events:
      - sqs:
          arn: { Fn::GetAtt: [IndexingQueue, Arn] }
          batchSize: 1
          maximumConcurrency: ${self:custom.values.workers.IndexingQueue}
          functionResponseType: ReportBatchItemFailures

  notify:
    handler: functions/notify.handler
    role: NotifyRole
    package: { artifact: notify.zip }
    memorySize: 512
    timeout: 30
    environment:
      STOWAGE_SECRETS: webhook-secret,cdn
      STOWAGE_EVENT_BUS: { Ref: EventBus }
      STOWAGE_NOTICES_QUEUE: { Ref: NoticesQueue }
      STOWAGE_WEBHOOKS_QUEUE: { Ref: WebhooksQueue }
      STOWAGE_INVALIDATIONS_QUEUE: { Ref: InvalidationsQueue }
      STOWAGE_INDEXING_QUEUE: { Ref: IndexingQueue }
    events:
      - sqs:
          arn: { Fn::GetAtt: [NoticesQueue, Arn] }
          batchSize: 10
          maximumConcurrency: ${self:custom.values.workers.NoticesQueue}
          functionResponseType: ReportBatchItemFailures
      - sqs:
          arn: { Fn::GetAtt: [WebhooksQueue, Arn] }
          batchSize: 1
          maximumConcurrency: ${self:custom.values.workers.WebhooksQueue}
          functionResponseType: ReportBatchItemFailures
      # Gathered, since CloudFront takes one invalidation a second, however many files that covers.
      - sqs:
          arn: { Fn::GetAtt: [InvalidationsQueue, Arn] }
          batchSize: 2000
          maximumBatchingWindow: 1
          maximumConcurrency: ${self:custom.values.workers.InvalidationsQueue}
          functionResponseType: ReportBatchItemFailures

  sweep:
    handler: functions/sweep.handler
    role: SweepRole
    package: { artifact: sweep.zip }
    timeout: 55
    maximumRetryAttempts: 0
    environment:
      STOWAGE_ARRIVALS_QUEUE: { Ref: ArrivalsQueue }
      STOWAGE_NOTICES_QUEUE: { Ref: NoticesQueue }
      STOWAGE_EXPORTS_QUEUE: { Ref: ExportsQueue }
      STOWAGE_JOBS_QUEUE: { Ref: JobsQueue }
      STOWAGE_INDEXING_QUEUE: { Ref: IndexingQueue }
    events:
      - schedule: rate(1 minute)

resources:
  - ${file(infra/aws/table.yml)}
  - ${file(infra/aws/buckets.yml)}
  - ${file(infra/aws/queues.yml)}
  - ${file(infra/aws/cdn.yml)}
  - ${file(infra/aws/roles.yml)}
  - ${file(infra/aws/alarms.yml)}
  - Resources: ${self:custom.values.cdnKeys}
    extensions:
      # It queues an invalidation again while CloudFront's quota is full. Lambda would take the
      # sixteenth time for a runaway loop.
      NotifyLambdaFunction:
        Properties: { RecursiveLoop: Allow }
      # These two queue their own next piece of work.
      IndexerLambdaFunction:
        Properties: { RecursiveLoop: Allow }
      JobsLambdaFunction:
        Properties: { RecursiveLoop: Allow }
      HttpApiStage:
        Properties:
          DefaultRouteSettings:
            # CloudWatch charges metrics for each route as custom ones. Those of the whole API are free.
            DetailedMetricsEnabled: false
            ThrottlingRateLimit: ${self:custom.values.throttle.rate}
            ThrottlingBurstLimit: ${self:custom.values.throttle.burst}
