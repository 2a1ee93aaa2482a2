# yaml-language-server: $schema=../../schemas/scenario.schema.json
# What `instr run --fake` runs when it is given no scenario. docs/fake.md explains the keys.
version: 1
devices:
  - { serial: emulator-5554, apiLevel: 34, processStartMs: 120 }
packages:
  - name: com.example.shop
    permissions: [android.permission.INTERNET, android.permission.CAMERA]
    activities:
      - .catalog.CatalogActivity
      - .catalog.ProductActivity
      - .cart.CartActivity
      - .checkout.CheckoutActivity
      - .account.SignInActivity
  - name: com.example.shop.test
    instrumentation:
      runner: androidx.test.runner.AndroidJUnitRunner
      target: com.example.shop
    classes:
      - name: com.example.shop.account.SignInTest
        size: large
        tests:
          - name: acceptsValidPassword
            durationMs: 130
            activities: [.account.SignInActivity]
            logs: ["I/Session: Signed in"]
          - name: rejectsWrongPassword
            durationMs: 90
            activities: [.account.SignInActivity]
            logs: ["W/Session: HTTP 401"]
          - { name: keepsEmailOnRotation, durationMs: 80, activities: [.account.SignInActivity] }
          - { name: signsInWithPasskey, outcome: ignored }
      - name: com.example.shop.cart.CartTest
        size: medium
        tests:
          - name: addsItem
            durationMs: 110
            annotations: [com.example.shop.Smoke]
            activities: [.catalog.ProductActivity, .cart.CartActivity]
            logs: ["D/Cart: Added SKU-1042, 1 item"]
          - name: removesItem
            durationMs: 80
            activities: [.cart.CartActivity]
            logs: ["D/Cart: Removed SKU-1042, 0 items"]
          - { name: updatesQuantity, durationMs: 70, activities: [.cart.CartActivity] }
          - name: appliesCoupon
            durationMs: 90
            activities: [.cart.CartActivity]
            logs: ["D/Cart: Coupon SPRING10 applied"]
          - { name: showsEmptyState, durationMs: 50, activities: [.cart.CartActivity] }
      - name: com.example.shop.cart.PriceFormatTest
        size: small
        tests:
          - formats[en_US]
          - formats[de_DE]
          - formats[ja_JP]
          - "rounds[0: 1.005, 1.01]"
          - "rounds[1: 2.5, 2.50]"
      - name: com.example.shop.catalog.CatalogTest
        size: medium
        tests:
          - name: listsProducts
            durationMs: 90
            activities: [.catalog.CatalogActivity]
            logs: ["I/Catalog: Loaded 48 products"]
          - { name: searchesByName, durationMs: 100, activities: [.catalog.CatalogActivity] }
          - { name: sortsByPrice, durationMs: 70, activities: [.catalog.CatalogActivity] }
          - name: opensDeepLink
            durationMs: 60
            steps:
              - launch:
                  activity: .catalog.ProductActivity
                  action: android.intent.action.VIEW
                  data: shop://item/1042
      - name: com.example.shop.checkout.CheckoutTest
        size: large
        tests:
          - name: paysByCard
            durationMs: 220
            annotations: [com.example.shop.Smoke]
            activities: [.cart.CartActivity]
            steps:
              - launch: { activity: .checkout.CheckoutActivity, requestCode: 1 }
              - log: "I/Checkout: Order 58213 confirmed"
              - finish: -1
          - { name: validatesAddress, durationMs: 120, activities: [.checkout.CheckoutActivity] }
          - { name: showsShippingCost, durationMs: 90, activities: [.checkout.CheckoutActivity] }
          - name: returnsToCartOnBack
            durationMs: 110
            activities: [.cart.CartActivity, .checkout.CheckoutActivity]
            steps:
              - finish: true
      - name: com.example.shop.data.OrderDaoTest
        size: small
        tests:
          - { name: insertsOrder, durationMs: 20 }
          - { name: findsOrdersByDate, durationMs: 20 }
          - name: migratesFromVersion3
            durationMs: 40
            logs: ["I/Database: Migrated from version 3 to 4"]
