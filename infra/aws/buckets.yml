# Plain `Retain` would also keep the empty buckets of a first deployment that was rolled back. The
# incoming one has a fixed name, so every later try would fail on it.
Resources:
  IncomingBucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    # S3 sends a test event as soon as the notification is set up.
    DependsOn: [ArrivalsQueuePolicy]
    Properties:
      BucketName: ${self:custom.incomingBucket}
      BucketEncryption: &encrypted
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault: { SSEAlgorithm: AES256 }
      PublicAccessBlockConfiguration: &private
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true
      CorsConfiguration:
        CorsRules:
          - &uploading
            AllowedOrigins: ${self:custom.values.origins}
            AllowedMethods: [PUT, POST]
            AllowedHeaders: ['*']
            ExposedHeaders: [ETag, Location]
            MaxAge: 7200
          - Fn::If:
              - HasCdn
              - <<: *uploading
                AllowedOrigins:
                  - Fn::If:
                      - HasDomain
                      - https://${self:custom.values.domain}
                      - Fn::Sub: https://${Distribution.DomainName}
              - Ref: AWS::NoValue
      LifecycleConfiguration:
        Rules:
          # As long as a dead letter is kept, so that a redrive still finds its bytes.
          - Id: leftovers
            Status: Enabled
            ExpirationInDays: 15
            AbortIncompleteMultipartUpload: { DaysAfterInitiation: 4 }
      NotificationConfiguration:
        QueueConfigurations:
          - Event: s3:ObjectCreated:*
            Queue: { Fn::GetAtt: [ArrivalsQueue, Arn] }

  IncomingBucketPolicy:
    Type: AWS::S3::BucketPolicy
    Properties:
      Bucket: { Ref: IncomingBucket }
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - &only-tls
            Effect: Deny
            Principal: '*'
            Action: s3:*
            Resource:
              [{ Fn::GetAtt: [IncomingBucket, Arn] }, { Fn::Sub: '${IncomingBucket.Arn}/*' }]
            Condition: { Bool: { aws:SecureTransport: 'false' } }

  FilesBucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketEncryption: *encrypted
      PublicAccessBlockConfiguration: *private
      VersioningConfiguration: { Status: Enabled }
      CorsConfiguration:
        CorsRules:
          # For `cdn: false`. A link is its own authority, so any page may read through one.
          - AllowedOrigins: ['*']
            AllowedMethods: [GET, HEAD]
            AllowedHeaders: ['*']
            ExposedHeaders: [Accept-Ranges, Content-Disposition, Content-Range, ETag]
      LifecycleConfiguration:
        Rules:
          # As far back as the table's point-in-time recovery goes.
          - Id: history
            Status: Enabled
            NoncurrentVersionExpiration: { NoncurrentDays: 35 }
            ExpiredObjectDeleteMarker: true
            AbortIncompleteMultipartUpload: { DaysAfterInitiation: 1 }
          # An index can be built again, and holds words that may have been purged since.
          - Id: search
            Status: Enabled
            Prefix: search/
            NoncurrentVersionExpiration: { NoncurrentDays: 1 }
          - Id: exports
            Status: Enabled
            Prefix: exports/
            ExpirationInDays: 2
            NoncurrentVersionExpiration: { NoncurrentDays: 1 }

  FilesBucketPolicy:
    Type: AWS::S3::BucketPolicy
    Properties:
      Bucket: { Ref: FilesBucket }
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - <<: *only-tls
            Resource: [{ Fn::GetAtt: [FilesBucket, Arn] }, { Fn::Sub: '${FilesBucket.Arn}/*' }]
          - Fn::If:
              - HasCdn
              - &cdn-reads
                Effect: Allow
                Principal: { Service: cloudfront.amazonaws.com }
                Action: s3:GetObject
                Resource: { Fn::Sub: '${FilesBucket.Arn}/*' }
                Condition:
                  StringEquals:
                    AWS:SourceArn:
                      Fn::Sub: arn:${AWS::Partition}:cloudfront::${AWS::AccountId}:distribution/${Distribution}
              - Ref: AWS::NoValue

  ConsoleBucket:
    Type: AWS::S3::Bucket
    Condition: HasCdn
    # CloudFormation cannot delete a bucket that has objects in it.
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketEncryption: *encrypted
      PublicAccessBlockConfiguration: *private

  ConsoleBucketPolicy:
    Type: AWS::S3::BucketPolicy
    Condition: HasCdn
    Properties:
      Bucket: { Ref: ConsoleBucket }
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - <<: *cdn-reads
            Resource: { Fn::Sub: '${ConsoleBucket.Arn}/*' }

Outputs:
  IncomingBucketName: { Value: { Ref: IncomingBucket } }
  FilesBucketName: { Value: { Ref: FilesBucket } }
  ConsoleBucketName: { Condition: HasCdn, Value: { Ref: ConsoleBucket } }
