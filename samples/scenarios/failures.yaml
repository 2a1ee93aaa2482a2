# yaml-language-server: $schema=../../schemas/scenario.schema.json
# Every kind of failure, on two devices. One test hangs, so give the run a short timeout:
#   instr run --fake samples/scenarios/failures.yaml --test-timeout 2s --retries 1
version: 1
devices:
  - serial: emulator-5554
    apiLevel: 34
    model: Fake Phone
    processStartMs: 120
    faults:
      # Android itself crashes whenever this test runs, so it never gets a verdict.
      - { type: systemCrash, atTest: "WidgetTest#pinsWidget", times: 3, returnsAfterMs: 100 }
  - serial: emulator-5556
    apiLevel: 28
    model: Fake Tablet
    processStartMs: 150
    logLagMs: 100
    faults:
      - { type: otherAppCrash, afterTests: 1 }
      - { type: disconnect, afterTests: 4, returnsAfterMs: 400 }
packages:
  - name: com.example.shop
    permissions: [android.permission.INTERNET, android.permission.CAMERA]
    activities:
      - .catalog.CatalogActivity
      - .catalog.ProductActivity
      - .cart.CartActivity
      - .checkout.CheckoutActivity
      - .account.SignInActivity
      - .scan.ScanActivity
    monkey:
      - { seed: 42, atEvent: 317, outcome: crash, message: "java.lang.IndexOutOfBoundsException: Index: 3, Size: 3" }
  - name: com.example.shop.test
    instrumentation: { runner: androidx.test.runner.AndroidJUnitRunner, target: com.example.shop, runnerVersion: "1.7" }
    classes:
      - name: com.example.shop.account.SignInTest
        tests:
          - { name: acceptsValidPassword, durationMs: 260, activities: [.account.SignInActivity] }
          - name: showsGreeting
            durationMs: 240
            outcomes: [fail, pass]
            activities: [.account.SignInActivity, .catalog.CatalogActivity]
            logs: ["W/Session: Profile request took 1840 ms"]
            message: >-
              androidx.test.espresso.NoMatchingViewException: No views in hierarchy found matching:
              view.getId() is <com.example.shop:id/greeting>
          - { name: signsInWithPasskey, outcome: ignored }
          - { name: usesFingerprint, outcome: assumption, message: The device has no fingerprint sensor }

      - name: com.example.shop.cart.CartTest
        tests:
          - { name: addsItem, durationMs: 220, activities: [.catalog.ProductActivity, .cart.CartActivity] }
          - name: appliesCoupon
            durationMs: 310
            outcome: fail
            activities: [.catalog.CatalogActivity, .cart.CartActivity]
            logs:
              - "D/Cart: Added SKU-1042, 1 item, total 49.90"
              - "I/OkHttp: --> POST https://api.shop.example/coupons/SPRING10"
              - "W/OkHttp: <-- 410 Gone (38 ms)"
              - "E/Cart: Coupon SPRING10 has expired; keeping the full price"
            stack: |
              junit.framework.AssertionFailedError: 'with text: is "$44.91"' doesn't match the selected view.
              Expected: with text: is "$44.91"
                   Got: view.getText() was "$49.90"
                at androidx.test.espresso.matcher.ViewMatchers.assertThat(ViewMatchers.java:620)
                at androidx.test.espresso.ViewInteraction.check(ViewInteraction.java:366)
                at com.example.shop.cart.CartRobot.assertTotal(CartRobot.kt:41)
                at com.example.shop.cart.CartTest.appliesCoupon(CartTest.kt:87)
                at java.lang.reflect.Method.invoke(Native Method)
                at org.junit.runners.model.FrameworkMethod$1.runReflectiveCall(FrameworkMethod.java:59)
                at org.junit.runners.ParentRunner.run(ParentRunner.java:413)
                at android.app.Instrumentation$InstrumentationThread.run(Instrumentation.java:2402)
          - name: updatesBadge
            durationMs: 140
            outcome: error
            activities: [.cart.CartActivity]
            message: >-
              android.view.ViewRootImpl$CalledFromWrongThreadException:
              Only the original thread that created a view hierarchy can touch its views.
          - { name: removesItem, durationMs: 180, activities: [.cart.CartActivity] }

      - name: com.example.shop.cart.PriceFormatTest
        afterClass: { outcome: fail, message: "java.lang.IllegalStateException: The default locale was not restored" }
        tests:
          - formats[en_US]
          - { name: "formats[de_DE]", outcome: fail, message: "expected:<1.299,00 €> but was:<1,299.00 €>" }
          - formats[ja_JP]

      - name: com.example.shop.catalog.CatalogTest
        tests:
          - {
              name: listsProducts,
              durationMs: 240,
              activities: [.catalog.CatalogActivity],
              status: { frameTimeMs: 11 },
            }
          - name: scrollsLongList
            durationMs: 280
            outcome: anr
            activities: [.catalog.CatalogActivity]
            logs:
              ["I/Choreographer: Skipped 312 frames!  The application may be doing too much work on its main thread."]
          - name: opensGallery
            durationMs: 200
            outcome: kill
            activities: [.catalog.ProductActivity]
            logs: ["W/Gallery: Decoding 24 images at 8000x6000"]
          - { name: searchesByName, durationMs: 210, activities: [.catalog.CatalogActivity] }

      - name: com.example.shop.catalog.WidgetTest
        tests:
          - { name: pinsWidget, minApi: 30, durationMs: 100 }

      - name: com.example.shop.checkout.CheckoutTest
        tests:
          - { name: validatesAddress, durationMs: 250, activities: [.checkout.CheckoutActivity] }
          - name: paysByCard
            durationMs: 320
            outcome: crash
            activities: [.cart.CartActivity, .checkout.CheckoutActivity]
            logs: ["I/Checkout: Submitting order 58213", "W/Payments: No card is saved for this account"]
            stack: |
              java.lang.NullPointerException: Attempt to invoke virtual method 'java.lang.String com.example.shop.pay.Card.getToken()' on a null object reference
                at com.example.shop.checkout.CheckoutViewModel.pay(CheckoutViewModel.kt:112)
                at com.example.shop.checkout.CheckoutActivity.onPayClicked(CheckoutActivity.kt:64)
                at android.view.View.performClick(View.java:7659)
                at android.os.Handler.dispatchMessage(Handler.java:99)
                at android.os.Looper.loop(Looper.java:294)
                at android.app.ActivityThread.main(ActivityThread.java:8177)
          - { name: showsShippingCost, durationMs: 190, activities: [.checkout.CheckoutActivity] }

      - name: com.example.shop.data.OrderDaoTest
        beforeClass:
          outcome: fail
          message: "android.database.sqlite.SQLiteException: no such table: orders (code 1 SQLITE_ERROR)"
        tests: [insertsOrder, findsOrdersByDate]

      - name: com.example.shop.data.LegacyImportTest
        initializationError: Method importsCsv() should be public

      - name: com.example.shop.scan.BarcodeTest
        tests:
          - name: decodesBlurredCode
            durationMs: 150
            outcome: nativeCrash
            activities: [.scan.ScanActivity]
            stack: |
              #00 pc 000000000001f3a4  /data/app/com.example.shop/lib/x86_64/libscanner.so (Binarizer::row(int)+52)
              #01 pc 000000000001e918  /data/app/com.example.shop/lib/x86_64/libscanner.so (Java_Scanner_decode+120)
              #02 pc 00000000002c9b2b  /apex/com.android.art/lib64/libart.so (art_quick_generic_jni_trampoline+219)
          - name: opensCamera
            outcome: hang
            activities: [.scan.ScanActivity]
            steps:
              - startService: .scan.CameraService
              - log: "I/Scan: Asking for android.permission.CAMERA"
              - cover: permissionDialog
