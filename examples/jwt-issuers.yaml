# Identity providers whose JWTs count. Keep the entry for yours, and put in its addresses and ids.
#   antgate serve --demo --jwt-issuers examples/jwt-issuers.yaml
issuers:
  - name: keycloak
    issuer: https://keycloak.example.com/realms/shop
    # Keycloak adds this only through an audience mapper or a role of that client. "account" would admit any client's tokens.
    audience: shop-api
    # A client's roles are at resource_access.shop-api.roles.
    authoritiesClaim: realm_access.roles
    authorities:
      shop-admin: ROLE_ADMIN
      gate-operator: [ROLE_USER, ANTGATE_ADMIN]
    everyone: ROLE_GUEST

  - name: auth0
    # The tenant's domain, with its final slash.
    issuer: https://auth0.example.com/
    audience: https://api.example.com
    # Needs "Add Permissions in the Access Token". A custom claim works too, such as https://example.com/roles.
    authoritiesClaim: permissions
    unmappedPrefix: PERMISSION_

  - name: entra
    # For v2.0 tokens: https://login.microsoftonline.com/<tenant id>/v2.0
    issuer: https://entra.example.com/11111111-1111-1111-1111-111111111111/v2.0
    # The API's client id.
    audience: 22222222-2222-2222-2222-222222222222
    # Entra's sub differs from one application to the next.
    nameClaim: oid
    authoritiesClaim: roles
    authorities:
      Shop.Admin: ROLE_ADMIN
      Shop.User: ROLE_USER

  - name: cognito
    # https://cognito-idp.<region>.amazonaws.com/<user pool id>
    issuer: https://cognito.example.com/eu-west-1_EXAMPLE
    # Cognito's access tokens name the app client in client_id, and usually have no aud.
    audienceClaim: client_id
    audience: 3example4app5client6id
    # Its ID tokens are signed with keys of the same set, and have token_use: id.
    requiredClaims:
      token_use: access
    authoritiesClaim: cognito:groups
    authorities:
      shop-admins: ROLE_ADMIN
