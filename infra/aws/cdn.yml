Conditions:
  HasCdn: { Fn::Equals: ['${self:custom.values.cdn}', 'on'] }
  HasDomain: { Fn::Not: [{ Fn::Equals: ['${self:custom.values.domain}', none] }] }

Resources:
  Distribution:
    Type: AWS::CloudFront::Distribution
    Condition: HasCdn
    Properties:
      DistributionConfig:
        Enabled: true
        Comment: stowage-${sls:stage}
        HttpVersion: http2and3
        IPV6Enabled: true
        DefaultRootObject: index.html
        Aliases: { Fn::If: [HasDomain, ['${self:custom.values.domain}'], { Ref: 'AWS::NoValue' }] }
        ViewerCertificate:
          Fn::If:
            - HasDomain
            - AcmCertificateArn: ${self:custom.values.certificateArn}
              SslSupportMethod: sni-only
              MinimumProtocolVersion: TLSv1.2_2021
            - CloudFrontDefaultCertificate: true
        Origins:
          - Id: files
            DomainName: { Fn::GetAtt: [FilesBucket, RegionalDomainName] }
            OriginAccessControlId: { Ref: BucketAccess }
            S3OriginConfig: { OriginAccessIdentity: '' }
          - Id: console
            DomainName: { Fn::GetAtt: [ConsoleBucket, RegionalDomainName] }
            OriginAccessControlId: { Ref: BucketAccess }
            S3OriginConfig: { OriginAccessIdentity: '' }
          - Id: render
            DomainName:
              Fn::Select:
                [2, { Fn::Split: [/, { Fn::GetAtt: [RenderLambdaFunctionUrl, FunctionUrl] }] }]
            OriginAccessControlId: { Ref: RenderAccess }
            CustomOriginConfig: { OriginProtocolPolicy: https-only, OriginSSLProtocols: [TLSv1.2] }
        OriginGroups:
          Quantity: 1
          Items:
            - Id: files-or-render
              # CloudFront may not list the bucket, so S3 answers 403 for a missing key.
              FailoverCriteria: { StatusCodes: { Quantity: 2, Items: [403, 404] } }
              Members: { Quantity: 2, Items: [{ OriginId: files }, { OriginId: render }] }
        DefaultCacheBehavior:
          <<: &reading { ViewerProtocolPolicy: redirect-to-https, AllowedMethods: [GET, HEAD] }
          TargetOriginId: console
          Compress: true
          CachePolicyId: { Ref: ConsoleCache }
          ResponseHeadersPolicyId: { Ref: ConsoleHeaders }
        CacheBehaviors:
          - <<: *reading
            PathPattern: public/*
            TargetOriginId: files-or-render
            CachePolicyId: { Ref: PublicCache }
            ResponseHeadersPolicyId: { Ref: PublicHeaders }
          - &signed
            <<: *reading
            PathPattern: private/*
            TargetOriginId: files-or-render
            TrustedKeyGroups: [{ Ref: KeyGroup }]
            CachePolicyId: { Ref: SignedCache }
            ResponseHeadersPolicyId: { Ref: PublicHeaders }
            FunctionAssociations:
              - EventType: viewer-response
                FunctionARN: { Fn::GetAtt: [PrivateCaching, FunctionARN] }
          - <<: *signed
            PathPattern: exports/*
            TargetOriginId: files
        # How long a miss is remembered is left to the `Cache-Control` that `render` gives it.
        CustomErrorResponses:
          - { ErrorCode: 403, ErrorCachingMinTTL: 0 }
          - { ErrorCode: 404, ErrorCachingMinTTL: 0 }
          - { ErrorCode: 503, ErrorCachingMinTTL: 0 }

  BucketAccess:
    Type: AWS::CloudFront::OriginAccessControl
    Condition: HasCdn
    Properties:
      OriginAccessControlConfig:
        <<: &always { SigningBehavior: always, SigningProtocol: sigv4 }
        Name: { Fn::Sub: '${AWS::StackName}-${AWS::Region}-buckets' }
        OriginAccessControlOriginType: s3

  RenderAccess:
    Type: AWS::CloudFront::OriginAccessControl
    Condition: HasCdn
    Properties:
      OriginAccessControlConfig:
        <<: *always
        Name: { Fn::Sub: '${AWS::StackName}-${AWS::Region}-render' }
        OriginAccessControlOriginType: lambda

  # Calling a function URL takes both permissions.
  RenderUrlPermission:
    Type: AWS::Lambda::Permission
    Condition: HasCdn
    Properties:
      <<: &cdn-calls
        FunctionName: { Ref: RenderLambdaFunction }
        Principal: cloudfront.amazonaws.com
        SourceArn: &distribution
          Fn::Sub: arn:${AWS::Partition}:cloudfront::${AWS::AccountId}:distribution/${Distribution}
      Action: lambda:InvokeFunctionUrl
  RenderInvokePermission:
    Type: AWS::Lambda::Permission
    Condition: HasCdn
    Properties:
      <<: *cdn-calls
      Action: lambda:InvokeFunction

  # A minimum of 0 lets `render` keep its redirects out of the cache. The maximum is how long a
  # withdrawn file is served if its invalidation is lost. Signed paths are never invalidated.
  PublicCache:
    Type: AWS::CloudFront::CachePolicy
    Condition: HasCdn
    Properties:
      CachePolicyConfig:
        <<: &lifetimes { MinTTL: 0, DefaultTTL: 0, MaxTTL: 3600 }
        Name: { Fn::Sub: '${AWS::StackName}-${AWS::Region}-public' }
        ParametersInCacheKeyAndForwardedToOrigin: &path-only
          EnableAcceptEncodingGzip: false
          CookiesConfig: { CookieBehavior: none }
          HeadersConfig: { HeaderBehavior: none }
          QueryStringsConfig: { QueryStringBehavior: none }

  SignedCache:
    Type: AWS::CloudFront::CachePolicy
    Condition: HasCdn
    Properties:
      CachePolicyConfig:
        <<: *lifetimes
        Name: { Fn::Sub: '${AWS::StackName}-${AWS::Region}-signed' }
        ParametersInCacheKeyAndForwardedToOrigin:
          <<: *path-only
          QueryStringsConfig:
            { QueryStringBehavior: whitelist, QueryStrings: [response-content-disposition] }

  ConsoleCache:
    Type: AWS::CloudFront::CachePolicy
    Condition: HasCdn
    Properties:
      CachePolicyConfig:
        <<: *lifetimes
        MaxTTL: 31536000
        Name: { Fn::Sub: '${AWS::StackName}-${AWS::Region}-console' }
        ParametersInCacheKeyAndForwardedToOrigin:
          <<: *path-only
          EnableAcceptEncodingGzip: true
          EnableAcceptEncodingBrotli: true

  # For signed paths too, since an account has only 20 of these.
  PublicHeaders:
    Type: AWS::CloudFront::ResponseHeadersPolicy
    Condition: HasCdn
    Properties:
      ResponseHeadersPolicyConfig:
        Name: { Fn::Sub: '${AWS::StackName}-${AWS::Region}-public' }
        SecurityHeadersConfig: &nosniff
          ContentTypeOptions: { Override: true }
        CorsConfig:
          AccessControlAllowCredentials: false
          AccessControlAllowHeaders: { Items: ['*'] }
          AccessControlAllowMethods: { Items: [GET, HEAD] }
          AccessControlAllowOrigins: { Items: ['*'] }
          AccessControlExposeHeaders:
            Items: [Accept-Ranges, Content-Disposition, Content-Range, ETag]
          OriginOverride: true

  # Objects are stored as `public`, or CloudFront would not cache them. A headers policy could replace
  # that too, but also on redirects and errors, which browsers would then keep.
  PrivateCaching:
    Type: AWS::CloudFront::Function
    Condition: HasCdn
    Properties:
      Name: { Fn::Sub: '${AWS::StackName}-${AWS::Region}-private' }
      AutoPublish: true
      FunctionConfig:
        Comment: Lets browsers, and no shared cache, keep what a signed link gives.
        Runtime: cloudfront-js-2.0
      FunctionCode: |
        function handler(event) {
          var response = event.response;
          if (response.statusCode < 300 || response.statusCode === 304)
            response.headers['cache-control'] = { value: 'private, max-age=300' };
          return response;
        }

  ConsoleHeaders:
    Type: AWS::CloudFront::ResponseHeadersPolicy
    Condition: HasCdn
    Properties:
      ResponseHeadersPolicyConfig:
        Name: { Fn::Sub: '${AWS::StackName}-${AWS::Region}-console' }
        SecurityHeadersConfig:
          <<: *nosniff
          ReferrerPolicy: { ReferrerPolicy: no-referrer, Override: true }
          ContentSecurityPolicy:
            Override: true
            ContentSecurityPolicy:
              Fn::Sub:
                - >-
                  default-src 'none'; script-src 'self'; style-src 'self';
                  img-src data: ${Files}; media-src ${Files};
                  connect-src 'self' ${HttpApi.ApiEndpoint} ${Incoming};
                  base-uri 'none'; form-action 'none'; frame-ancestors 'none'
                - Files: "'self'"
                  Incoming:
                    Fn::Sub:
                      - https://${Name}.s3.${AWS::Region}.${AWS::URLSuffix}
                      - Name: ${self:custom.incomingBucket}

  KeyGroup:
    Type: AWS::CloudFront::KeyGroup
    Condition: HasCdn
    Properties:
      KeyGroupConfig:
        Name: { Fn::Sub: '${AWS::StackName}-${AWS::Region}' }
        Items: ${self:custom.values.trustedKeys}

  # Read by the functions at run time. The distribution depends on `render`, so no function's
  # environment can name it.
  CdnParameter:
    Type: AWS::SSM::Parameter
    Condition: HasCdn
    # A new key must be trusted before anything is signed with it.
    DependsOn: [KeyGroup]
    Properties:
      Name: /stowage/${sls:stage}/cdn
      Type: String
      Value:
        Fn::Sub:
          - '{"url":"https://${Host}","distributionId":"${Distribution}","keyId":"${Key}","generation":"${Generation}"}'
          - Host: &host
              Fn::If:
                [
                  HasDomain,
                  '${self:custom.values.domain}',
                  { Fn::GetAtt: [Distribution, DomainName] },
                ]
            Key: ${self:custom.values.signingKey}
            Generation: ${self:custom.values.generation}

  InvalidationPolicy:
    Type: AWS::IAM::RolePolicy
    Condition: HasCdn
    Properties:
      RoleName: { Ref: NotifyRole }
      PolicyName: invalidate
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          [{ Effect: Allow, Action: cloudfront:CreateInvalidation, Resource: *distribution }]

Outputs:
  CdnHost: { Condition: HasCdn, Value: *host }
  CloudFrontHost: { Condition: HasCdn, Value: { Fn::GetAtt: [Distribution, DomainName] } }
