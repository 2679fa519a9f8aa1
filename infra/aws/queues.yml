# Each visibility timeout is six times its function's timeout, as Lambda advises. A message that
# fails comes back sooner: its consumer sets the delay, which doubles each time.
Resources:
  ArrivalsQueue:
    Type: AWS::SQS::Queue
    Properties:
      <<: &kept { SqsManagedSseEnabled: true, MessageRetentionPeriod: 1209600 }
      VisibilityTimeout: 5400
      RedrivePolicy:
        { deadLetterTargetArn: { Fn::GetAtt: [ArrivalsDeadLetters, Arn] }, maxReceiveCount: 8 }
  ArrivalsDeadLetters: &dead-letters
    Type: AWS::SQS::Queue
    Properties: *kept

  ArrivalsQueuePolicy:
    Type: AWS::SQS::QueuePolicy
    Properties:
      Queues: [{ Ref: ArrivalsQueue }]
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Principal: { Service: s3.amazonaws.com }
            Action: sqs:SendMessage
            Resource: { Fn::GetAtt: [ArrivalsQueue, Arn] }
            Condition:
              StringEquals: { aws:SourceAccount: { Ref: 'AWS::AccountId' } }
              ArnEquals:
                aws:SourceArn:
                  Fn::Sub:
                    [
                      'arn:${AWS::Partition}:s3:::${Name}',
                      { Name: '${self:custom.incomingBucket}' },
                    ]

  ExportsQueue:
    Type: AWS::SQS::Queue
    Properties:
      <<: *kept
      VisibilityTimeout: 5400
      RedrivePolicy:
        { deadLetterTargetArn: { Fn::GetAtt: [ExportsDeadLetters, Arn] }, maxReceiveCount: 5 }
  ExportsDeadLetters: *dead-letters

  JobsQueue:
    Type: AWS::SQS::Queue
    Properties:
      <<: *kept
      VisibilityTimeout: 1800
      RedrivePolicy:
        { deadLetterTargetArn: { Fn::GetAtt: [JobsDeadLetters, Arn] }, maxReceiveCount: 5 }
  JobsDeadLetters: *dead-letters

  IndexingQueue:
    Type: AWS::SQS::Queue
    Properties:
      <<: *kept
      VisibilityTimeout: 5400
      RedrivePolicy:
        { deadLetterTargetArn: { Fn::GetAtt: [IndexingDeadLetters, Arn] }, maxReceiveCount: 8 }
  IndexingDeadLetters: *dead-letters

  NoticesQueue:
    Type: AWS::SQS::Queue
    Properties:
      <<: *kept
      VisibilityTimeout: 180
      RedrivePolicy:
        { deadLetterTargetArn: { Fn::GetAtt: [NoticesDeadLetters, Arn] }, maxReceiveCount: 12 }
  NoticesDeadLetters: *dead-letters

  WebhooksQueue:
    Type: AWS::SQS::Queue
    Properties:
      <<: *kept
      VisibilityTimeout: 180
      RedrivePolicy:
        { deadLetterTargetArn: { Fn::GetAtt: [WebhooksDeadLetters, Arn] }, maxReceiveCount: 12 }
  WebhooksDeadLetters: *dead-letters

  InvalidationsQueue:
    Type: AWS::SQS::Queue
    Properties:
      <<: *kept
      VisibilityTimeout: 181
      RedrivePolicy:
        deadLetterTargetArn: { Fn::GetAtt: [InvalidationsDeadLetters, Arn] }
        maxReceiveCount: 12
  InvalidationsDeadLetters: *dead-letters

  EventBus:
    Type: AWS::Events::EventBus
    Properties:
      Name: stowage-${sls:stage}

Outputs:
  EventBusName: { Value: { Ref: EventBus } }
  ArrivalsQueueUrl: { Value: { Ref: ArrivalsQueue } }
