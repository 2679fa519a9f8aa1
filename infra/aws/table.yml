# docs/storage.md describes the items. CloudFormation adds at most one index per update, and cannot
# change a projection. So `text` is still named here, though only earlier releases wrote it.
Resources:
  Table:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true }
      TimeToLiveSpecification: { AttributeName: expires, Enabled: true }
      AttributeDefinitions:
        - { AttributeName: pk, AttributeType: S }
        - { AttributeName: sk, AttributeType: S }
        - { AttributeName: kv, AttributeType: S }
        - { AttributeName: kn, AttributeType: S }
        - { AttributeName: ks, AttributeType: S }
        - { AttributeName: ku, AttributeType: S }
        - { AttributeName: kt, AttributeType: S }
        - { AttributeName: km, AttributeType: S }
        - { AttributeName: kf, AttributeType: S }
        - { AttributeName: kd, AttributeType: S }
        - { AttributeName: due, AttributeType: 'N' }
      KeySchema:
        - { AttributeName: pk, KeyType: HASH }
        - &by-id { AttributeName: sk, KeyType: RANGE }
      GlobalSecondaryIndexes:
        - IndexName: created
          KeySchema: [&by-view { AttributeName: kv, KeyType: HASH }, *by-id]
          Projection: { ProjectionType: INCLUDE, NonKeyAttributes: [text] }
        - IndexName: name
          KeySchema: [*by-view, { AttributeName: kn, KeyType: RANGE }]
          Projection: &filterable
            ProjectionType: INCLUDE
            NonKeyAttributes: [text, type, size, folder, tags, owner, policy, visibility]
        - IndexName: size
          KeySchema: [*by-view, { AttributeName: ks, KeyType: RANGE }]
          Projection: *filterable
        - IndexName: updated
          KeySchema: [*by-view, { AttributeName: ku, KeyType: RANGE }]
          Projection: *filterable
        - IndexName: type
          KeySchema: [{ AttributeName: kt, KeyType: HASH }, *by-id]
          Projection: *filterable
        - IndexName: family
          KeySchema: [{ AttributeName: km, KeyType: HASH }, *by-id]
          Projection: *filterable
        - IndexName: folder
          KeySchema: [{ AttributeName: kf, KeyType: HASH }, *by-id]
          Projection: *filterable
        - IndexName: due
          KeySchema: [{ AttributeName: kd, KeyType: HASH }, { AttributeName: due, KeyType: RANGE }]
          Projection: { ProjectionType: KEYS_ONLY }

Outputs:
  TableName: { Value: { Ref: Table } }
