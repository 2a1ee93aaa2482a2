<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.shop">
  <application android:name=".ShopApp">
    <provider android:name=".StockProvider" android:authorities="com.example.shop.stock" />
    <activity android:name=".HomeActivity">
      <intent-filter><action android:name="android.intent.action.MAIN" /></intent-filter>
    </activity>
    <activity android:name="com.example.shop.CheckoutActivity">
      <intent-filter><action android:name="com.example.shop.CHECK_OUT" /></intent-filter>
    </activity>
  </application>
</manifest>
