# One role a function. A presigned URL acts with the rights of the role that signed it. A role that
# reads a bucket may also list it, because S3 otherwise answers 403 for a key that is missing.
Resources:
  UploadsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: &lambda
        Version: '2012-10-17'
        Statement:
          [{ Effect: Allow, Principal: { Service: lambda.amazonaws.com }, Action: sts:AssumeRole }]
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - &logs
                Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: { Fn::GetAtt: [UploadsLogGroup, Arn] }
              - &api-secrets
                Effect: Allow
                Action: ssm:GetParameters
                Resource:
                  - Fn::Sub: arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/stowage/${sls:stage}/jwt-secret*
                  - &link-secret
                    Fn::Sub: arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/stowage/${sls:stage}/link-secret
                  - &cdn-and-keys
                    Fn::Sub: arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/stowage/${sls:stage}/cdn*
              - &change-table
                Effect: Allow
                Action:
                  [
                    dynamodb:GetItem,
                    dynamodb:BatchGetItem,
                    dynamodb:Query,
                    dynamodb:PutItem,
                    dynamodb:UpdateItem,
                    dynamodb:DeleteItem,
                  ]
                Resource: &table { Fn::GetAtt: [Table, Arn] }
              - &query-indexes {
                  Effect: Allow,
                  Action: dynamodb:Query,
                  Resource: { Fn::Sub: '${Table.Arn}/index/*' },
                }
              - &send-arrivals {
                  Effect: Allow,
                  Action: sqs:SendMessage,
                  Resource: &arrivals { Fn::GetAtt: [ArrivalsQueue, Arn] },
                }
              - Effect: Allow
                Action:
                  [
                    s3:PutObject,
                    s3:GetObject,
                    s3:DeleteObject,
                    s3:ListMultipartUploadParts,
                    s3:AbortMultipartUpload,
                  ]
                Resource: &incoming-objects { Fn::Sub: '${IncomingBucket.Arn}/*' }
              - &list-incoming {
                  Effect: Allow,
                  Action: s3:ListBucket,
                  Resource: { Fn::GetAtt: [IncomingBucket, Arn] },
                }
              - &list-files
                Effect: Allow
                Action: [s3:ListBucket, s3:ListBucketVersions]
                Resource: &files { Fn::GetAtt: [FilesBucket, Arn] }
              # It links to settled files, and an abandoned upload may have a copy under inspection.
              - Effect: Allow
                Action: [s3:GetObject, s3:DeleteObjectVersion]
                Resource: &private-objects { Fn::Sub: '${FilesBucket.Arn}/private/*' }
              # Abandoning an upload is a purge, which erases its public copy and the exports that may hold it.
              - &erase-derived
                Effect: Allow
                Action: s3:DeleteObjectVersion
                Resource:
                  - &export-objects { Fn::Sub: '${FilesBucket.Arn}/exports/*' }
                  - &public-objects { Fn::Sub: '${FilesBucket.Arn}/public/*' }
              - &send-notices {
                  Effect: Allow,
                  Action: sqs:SendMessage,
                  Resource: &notices { Fn::GetAtt: [NoticesQueue, Arn] },
                }

  FilesRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - { <<: *logs, Resource: { Fn::GetAtt: [FilesLogGroup, Arn] } }
              - *api-secrets
              - *change-table
              - *query-indexes
              - {
                  Effect: Allow,
                  Action: [s3:DeleteObject, s3:AbortMultipartUpload],
                  Resource: *incoming-objects,
                }
              - *list-files
              - &read-and-erase
                Effect: Allow
                Action: [s3:GetObject, s3:DeleteObjectVersion]
                Resource: [*private-objects, *public-objects]
              - &publish { Effect: Allow, Action: s3:PutObject, Resource: *public-objects }
              - { Effect: Allow, Action: s3:GetObject, Resource: *export-objects }
              - *erase-derived
              - *send-notices
              - {
                  Effect: Allow,
                  Action: sqs:SendMessage,
                  Resource: &exports { Fn::GetAtt: [ExportsQueue, Arn] },
                }
              - &order-jobs
                Effect: Allow
                Action: sqs:SendMessage
                Resource: &jobs { Fn::GetAtt: [JobsQueue, Arn] }
              - &read-search-index
                Effect: Allow
                Action: s3:GetObject
                Resource: &search-objects { Fn::Sub: '${FilesBucket.Arn}/search/*' }
              - &order-indexing
                Effect: Allow
                Action: sqs:SendMessage
                Resource: &indexing { Fn::GetAtt: [IndexingQueue, Arn] }

  DownloadRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - { <<: *logs, Resource: { Fn::GetAtt: [DownloadLogGroup, Arn] } }
              - *api-secrets
              - {
                  Effect: Allow,
                  Action: [dynamodb:GetItem, dynamodb:BatchGetItem, dynamodb:Query],
                  Resource: *table,
                }
              - *query-indexes
              - { Effect: Allow, Action: s3:ListBucket, Resource: *files }
              - { Effect: Allow, Action: s3:GetObject, Resource: *private-objects }

  RenderRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - { <<: *logs, Resource: { Fn::GetAtt: [RenderLogGroup, Arn] } }
              - { <<: *api-secrets, Resource: [*link-secret, *cdn-and-keys] }
              - { Effect: Allow, Action: dynamodb:GetItem, Resource: *table }
              - Effect: Allow
                Action: [dynamodb:PutItem, dynamodb:DeleteItem]
                Resource: *table
                # Its leases on renditions, and nothing else.
                Condition:
                  {
                    'ForAllValues:StringLike':
                      { 'dynamodb:LeadingKeys': ['????????????????????#r'] },
                  }
              - *list-files
              - {
                  Effect: Allow,
                  Action: s3:GetObject,
                  Resource: [*private-objects, *public-objects],
                }
              # A rendition's key has `-q` and an extension in its last step. An original's has neither.
              - Effect: Allow
                Action: [s3:PutObject, s3:DeleteObjectVersion]
                Resource:
                  - Fn::Sub: ${FilesBucket.Arn}/private/*/*/*-q*.*
                  - Fn::Sub: ${FilesBucket.Arn}/public/*/*-q*.*

  ValidateRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - { <<: *logs, Resource: { Fn::GetAtt: [ValidateLogGroup, Arn] } }
              - *change-table
              - *list-incoming
              - {
                  Effect: Allow,
                  Action: [s3:GetObject, s3:DeleteObject],
                  Resource: *incoming-objects,
                }
              - *list-files
              - *read-and-erase
              - *publish
              - {
                  Effect: Allow,
                  Action: [s3:PutObject, s3:AbortMultipartUpload],
                  Resource: *private-objects,
                }
              - &consume
                Effect: Allow
                Action:
                  [
                    sqs:ReceiveMessage,
                    sqs:DeleteMessage,
                    sqs:ChangeMessageVisibility,
                    sqs:GetQueueAttributes,
                  ]
                Resource: *arrivals
              - *send-arrivals
              - *query-indexes
              # What a replacement leaves behind.
              - { Effect: Allow, Action: s3:DeleteObject, Resource: *private-objects }
              - *send-notices

  ExportRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - { <<: *logs, Resource: { Fn::GetAtt: [ExportLogGroup, Arn] } }
              - {
                  Effect: Allow,
                  Action: [dynamodb:GetItem, dynamodb:BatchGetItem, dynamodb:Query],
                  Resource: *table,
                }
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: *table
                Condition:
                  {
                    'ForAllValues:StringLike':
                      { 'dynamodb:LeadingKeys': ['????????????????????#e'] },
                  }
              - *query-indexes
              - *list-files
              - { Effect: Allow, Action: s3:GetObject, Resource: *private-objects }
              - {
                  Effect: Allow,
                  Action: [s3:PutObject, s3:AbortMultipartUpload, s3:DeleteObjectVersion],
                  Resource: *export-objects,
                }
              - { <<: *consume, Resource: *exports }
              - *send-notices
              - *read-search-index
              - *order-indexing

  JobsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - { <<: *logs, Resource: { Fn::GetAtt: [JobsLogGroup, Arn] } }
              - *change-table
              - *query-indexes
              - *list-files
              - *list-incoming
              - *read-and-erase
              - *publish
              - {
                  Effect: Allow,
                  Action: [s3:DeleteObject, s3:AbortMultipartUpload],
                  Resource: *incoming-objects,
                }
              - *read-search-index
              - {
                  Effect: Allow,
                  Action: s3:DeleteObjectVersion,
                  Resource: [*export-objects, *search-objects],
                }
              - { <<: *consume, Resource: *jobs }
              - *order-jobs
              - *order-indexing
              - *send-notices

  IndexerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - { <<: *logs, Resource: { Fn::GetAtt: [IndexerLogGroup, Arn] } }
              - Effect: Allow
                Action: [dynamodb:GetItem, dynamodb:BatchGetItem, dynamodb:Query]
                Resource: *table
              - Effect: Allow
                Action: [dynamodb:PutItem, dynamodb:DeleteItem]
                Resource: *table
                # Manifests and journals, and no record.
                Condition:
                  'ForAllValues:StringLike':
                    'dynamodb:LeadingKeys': ['????????????????????#m', '????????????????????#x']
              - Effect: Allow
                Action: [dynamodb:UpdateItem, dynamodb:DeleteItem]
                Resource: *table
                # Shards and counters, to drop the counts that have come to nothing.
                Condition:
                  'ForAllValues:StringLike':
                    'dynamodb:LeadingKeys': ['????????????????????#s', '????????????????????#c']
              - { Effect: Allow, Action: s3:ListBucket, Resource: *files }
              - {
                  Effect: Allow,
                  Action: s3:GetObject,
                  Resource: [*private-objects, *search-objects],
                }
              - { Effect: Allow, Action: s3:PutObject, Resource: *search-objects }
              - { <<: *consume, Resource: *indexing }
              - *order-indexing

  NotifyRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - { <<: *logs, Resource: { Fn::GetAtt: [NotifyLogGroup, Arn] } }
              - <<: *api-secrets
                Resource:
                  - Fn::Sub: arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/stowage/${sls:stage}/webhook-secret
                  - Fn::Sub: arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/stowage/${sls:stage}/cdn
              - <<: *consume
                Resource:
                  - *notices
                  - &webhooks { Fn::GetAtt: [WebhooksQueue, Arn] }
                  - &invalidations { Fn::GetAtt: [InvalidationsQueue, Arn] }
              - {
                  Effect: Allow,
                  Action: sqs:SendMessage,
                  Resource: [*webhooks, *invalidations, *indexing],
                }
              - {
                  Effect: Allow,
                  Action: events:PutEvents,
                  Resource: { Fn::GetAtt: [EventBus, Arn] },
                }

  SweepRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *lambda
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - { <<: *logs, Resource: { Fn::GetAtt: [SweepLogGroup, Arn] } }
              - *change-table
              - {
                  Effect: Allow,
                  Action: dynamodb:Query,
                  Resource: { Fn::Sub: '${Table.Arn}/index/due' },
                }
              - *list-incoming
              - {
                  Effect: Allow,
                  Action: [s3:GetObject, s3:DeleteObject, s3:AbortMultipartUpload],
                  Resource: *incoming-objects,
                }
              - *list-files
              - Effect: Allow
                Action: [s3:GetObject, s3:DeleteObject, s3:DeleteObjectVersion]
                Resource: { Fn::Sub: '${FilesBucket.Arn}/*' }
              - *publish
              - {
                  Effect: Allow,
                  Action: sqs:SendMessage,
                  Resource: [*arrivals, *notices, *exports, *jobs, *indexing],
                }
