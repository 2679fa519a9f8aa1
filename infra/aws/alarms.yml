Resources:
  AlarmTopic:
    Type: AWS::SNS::Topic

  RefusalsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: &alarm
        AlarmActions: [{ Ref: AlarmTopic }]
        ComparisonOperator: GreaterThanThreshold
        EvaluationPeriods: 1
        Period: 300
        TreatMissingData: notBreaching
      AlarmDescription: More than 100 files were refused in each of three 5-minute periods.
      Namespace: Stowage
      MetricName: Refused
      Dimensions: &stage [{ Name: Stage, Value: '${sls:stage}' }]
      Statistic: Sum
      Threshold: 100
      EvaluationPeriods: 3

  ValidationDelayAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *alarm
      AlarmDescription: Half of all uploads take over 30 seconds from arrival to ready.
      Namespace: Stowage
      MetricName: ValidationDelay
      Dimensions: *stage
      ExtendedStatistic: p50
      Threshold: 30000
      EvaluationPeriods: 3

  ValidationBacklogAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *alarm
      AlarmDescription: An upload has waited for validation for over 20 minutes.
      Namespace: AWS/SQS
      MetricName: ApproximateAgeOfOldestMessage
      Dimensions: [{ Name: QueueName, Value: { Fn::GetAtt: [ArrivalsQueue, QueueName] } }]
      Statistic: Maximum
      Threshold: 1200

  FaultsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *alarm
      AlarmDescription: The functions logged more than 10 errors in 5 minutes.
      Namespace: Stowage
      MetricName: Faults
      Dimensions: *stage
      Statistic: Sum
      Threshold: 10

  ApiErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *alarm
      AlarmDescription: The API answered more than 10 requests with a 5xx in 5 minutes.
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{ Name: ApiId, Value: { Ref: HttpApi } }]
      Statistic: Sum
      Threshold: 10

  SweepAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *alarm
      AlarmDescription: The sweeper crashed or timed out more than twice in 5 minutes.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{ Name: FunctionName, Value: { Ref: SweepLambdaFunction } }]
      Statistic: Sum
      Threshold: 2

  UnrecordedAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties: &daily
      <<: *alarm
      AlarmDescription: The bucket has files that the table does not know. Run `stowage check`.
      Namespace: Stowage
      MetricName: Unrecorded
      Dimensions: *stage
      Statistic: Sum
      # The sweeper meets them once in each pass, and the alarm is to stay on in between.
      Period: 86400
      Threshold: 0

  StuckAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *daily
      AlarmDescription: An upload could not be validated, and is no longer tried. See the logs of `sweep`.
      MetricName: Stuck

  ArrivalsDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties: &dead-letters
      <<: *alarm
      AlarmDescription: Messages have used up their retries. Fix the cause, then redrive them.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: { Fn::GetAtt: [ArrivalsDeadLetters, QueueName] } }]
      Statistic: Maximum
      Threshold: 0

  ExportsDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *dead-letters
      Dimensions: [{ Name: QueueName, Value: { Fn::GetAtt: [ExportsDeadLetters, QueueName] } }]

  JobsDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *dead-letters
      Dimensions: [{ Name: QueueName, Value: { Fn::GetAtt: [JobsDeadLetters, QueueName] } }]

  IndexingDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *dead-letters
      Dimensions: [{ Name: QueueName, Value: { Fn::GetAtt: [IndexingDeadLetters, QueueName] } }]

  NoticesDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *dead-letters
      Dimensions: [{ Name: QueueName, Value: { Fn::GetAtt: [NoticesDeadLetters, QueueName] } }]

  WebhooksDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *dead-letters
      Dimensions: [{ Name: QueueName, Value: { Fn::GetAtt: [WebhooksDeadLetters, QueueName] } }]

  InvalidationsDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *dead-letters
      Dimensions:
        - { Name: QueueName, Value: { Fn::GetAtt: [InvalidationsDeadLetters, QueueName] } }

Outputs:
  AlarmTopicArn: { Value: { Ref: AlarmTopic } }
